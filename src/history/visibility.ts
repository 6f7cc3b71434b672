import type { Scope } from "../access/scope.js";
import { and, FALSE, join, or, raw, type Sql, sql, TRUE } from "../database/sql.js";
import type { Entity } from "../records/entities/entity.js";
import type { Lens } from "../records/sql/lens.js";
import { seenChanges } from "./changes.js";
import { type LastKnown, lastKnown, viewableSql } from "./last-known.js";

/** What one reader may see of the entry `h`. */
export interface SeenEntry {
  visible: Sql;
  /** For a visible entry: its Changes as JSON, or null for none. */
  changes: Sql;
}

/** The entry's record. */
export const subjectOf = (entity: Entity): LastKnown => lastKnown(entity, raw("h.record_id"), "subject");

/** By the id and not by the name, which a deleted entity leaves free for a new one. */
export const SUBJECT_TAG = raw("left(h.record_id::text, 8)");

const when = (holds: boolean): Sql => (holds ? TRUE : FALSE);

/** For entries about records of the given entities, and those about no record. */
export function seenEntry(lens: Lens, entities: readonly Entity[]): SeenEntry {
  const parts = entities
    .map((entity) => ({ tag: entity.tag, ...seenEntryAbout(lens, entity) }))
    .filter(({ visible }) => visible !== FALSE);
  const choose = (part: keyof SeenEntry, withoutRecord: Sql, otherwise: Sql): Sql => {
    const branches = parts.map((seen) => sql`when ${seen.tag} then ${seen[part]}`);
    return sql`(case coalesce(${SUBJECT_TAG}, '') when '' then ${withoutRecord}
      ${join(branches, " ")} else ${otherwise} end)`;
  };
  return {
    visible: choose("visible", visibleWithoutRecord(lens), FALSE),
    changes: choose("changes", raw("case h.kind when 'DEFINITION_CHANGED' then h.changes end"), raw("null")),
  };
}

/** For entries about records of one entity. */
export function seenEntryAbout(lens: Lens, entity: Entity): SeenEntry {
  const { policy, catalog } = lens.viewer;
  const { row, source } = subjectOf(entity);
  const viewable = lens.viewable(row, "walk");
  if (viewable === FALSE) return { visible: FALSE, changes: raw("null::jsonb") };

  const within = (scope: Scope): Sql => lens.alsoWithin(scope, row, "few");
  const changes = seenChanges(lens, row);
  const shares = within(policy.record(entity, "SHARE"));
  const workflows = catalog
    .workflowsOf(entity)
    .map(({ id, name }) => ({ id, visible: within(policy.workflow(entity, name, "VIEW")) }));
  // No role can mention a deleted workflow, so only an administrator still sees its steps.
  const steps = or(
    when(policy.isAdministrator),
    ...workflows.map(({ id, visible }) => and(sql`h.details ->> 'workflowId' = ${id}`, visible)),
  );
  const byKind = sql`case
    when h.kind = 'UPDATED' then ${changes.any}
    when h.kind in ('SHARED', 'UNSHARED') then ${shares}
    when h.kind = 'TRANSITIONED' then ${steps}
    when h.kind in ('API_KEY_CREATED', 'API_KEY_REVOKED') then ${entity.own === "user" ? visibleKey(lens) : FALSE}
    when h.kind in ('IDENTITY_LINKED', 'IDENTITY_UNLINKED') then ${when(policy.has("MANAGE_PASSWORDS"))}
    else true end`;

  const conditions = [viewable, shares, ...workflows.map(({ visible }) => visible)];
  const needsStanding = changes.needsStanding || conditions.some((part) => part !== TRUE && part !== FALSE);
  const fields = changes.needsStanding ? sql`(select ${changes.all} from ${source})` : changes.all;
  return {
    // The outer join keeps a refusal that names an id of no record, which only a reader at Global then passes.
    visible: needsStanding
      ? sql`(select ${and(viewable, byKind)} from (select) entry left join ${source} on true)`
      : byKind,
    changes: sql`case h.kind when 'TRANSITIONED' then h.changes else ${fields} end`,
  };
}

/** A key tells of a membership, so its organization must be viewable as well as its user. */
function visibleKey(lens: Lens): Sql {
  const { policy, catalog } = lens.viewer;
  const viewable = viewableSql(lens, catalog.entity("Organization"), raw("(h.details ->> 'organizationId')::uuid"));
  return and(when(policy.has("MANAGE_API_KEYS")), viewable);
}

function visibleWithoutRecord(lens: Lens): Sql {
  const { policy, catalog } = lens.viewer;
  const users = catalog.entity("User");
  return sql`case
    when h.kind = 'DEFINITION_CHANGED' and h.details ? 'workflow' then ${when(policy.has("MANAGE_WORKFLOWS"))}
    when h.kind = 'DEFINITION_CHANGED' then ${when(policy.has("MANAGE_ENTITIES"))}
    when h.kind = 'REFUSED' and h.actor_id is not null then ${viewableSql(lens, users, raw("h.actor_id"))}
    else ${when(policy.record(users, "VIEW").level === "GLOBAL")} end`;
}
