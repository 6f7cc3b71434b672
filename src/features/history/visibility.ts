// Decides, in SQL, which history entries a reader sees and how much of each. The entry's alias is always `h`.
//
// 1. The reader must be able to view the entry's record. This uses the reader's current permissions and the record's
//    current owner and grants, not those at the time of the entry. For a deleted record, it uses the ones saved in its
//    DELETED entry (see last-known.ts).
// 2. The entry's kind may require more: SHARED needs Share on the record, TRANSITIONED needs View on the workflow, and
//    UPDATED needs at least one visible change.
// 3. Changes to hidden fields are left out, and references to hidden records become null (see changes.ts).
//
// Entries about no record, such as a changed definition, have their own rules in `visibleWithoutRecord`.
//
// For example, Ann may view her own opportunities but not their budgets. Bob edits the name and budget of one of his,
// then only its budget, and then assigns it to Ann. She now sees the first edit with only the name, nothing of the
// second, and the assignment. If it is assigned away again, she sees none of its entries.

import { isNothing, levelOf, type Scope } from "../../access/scope.js";
import { and, FALSE, join, or, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import { maySeeRulesSql } from "../../records/sharing-rules/visibility.js";
import type { AccessSql } from "../../records/sql/access-sql.js";
import type { HistoryKind } from "../../records/writes/history.js";
import { seenChanges } from "./changes.js";
import { type LastKnown, lastKnown, viewableSql } from "./last-known.js";

/** What one reader may see of the entry `h`. */
export interface SeenEntry {
  visible: Sql;
  /** For a visible entry: its Changes as JSON, or null for none. */
  changes: Sql;
}

/** The record that the entry `h` is about. */
export const recordOfEntry = ({ viewer }: AccessSql, entity: Entity): LastKnown =>
  lastKnown(entity, raw("h.record_id"), "subject", viewer.rules);

/**
 * The tag of the entity that the entry `h` is about, which starts the record's id. The entity's name would not do,
 * because a new entity can reuse the name of a deleted one.
 */
export const SUBJECT_TAG = raw("left(h.record_id::text, 8)");

const when = (holds: boolean): Sql => (holds ? TRUE : FALSE);

/**
 * Picks the condition for the entry's kind. The type forces a rule for every kind, and a kind that only a newer server
 * knows is hidden.
 */
function ruleOfKind(rules: Record<HistoryKind, Sql>): Sql {
  const kindsByRule = new Map<Sql, string[]>();
  for (const [kind, rule] of Object.entries(rules)) kindsByRule.set(rule, [...(kindsByRule.get(rule) ?? []), kind]);
  const branches = [...kindsByRule].map(([rule, kinds]) => sql`when h.kind = any(${kinds}::text[]) then ${rule}`);
  return sql`case ${join(branches, " ")} else false end`;
}

/** What the reader may see of entries about records of the given entities, and of entries about no record. */
export function seenEntry(accessSql: AccessSql, entities: readonly Entity[]): SeenEntry {
  const parts = entities
    .map((entity) => ({ tag: entity.tag, ...seenEntryAbout(accessSql, entity) }))
    .filter(({ visible }) => visible !== FALSE);
  const choose = (part: keyof SeenEntry, withoutRecord: Sql, otherwise: Sql): Sql => {
    const branches = parts.map((seen) => sql`when ${seen.tag} then ${seen[part]}`);
    return sql`(case coalesce(${SUBJECT_TAG}, '') when '' then ${withoutRecord}
      ${join(branches, " ")} else ${otherwise} end)`;
  };
  return {
    visible: choose("visible", visibleWithoutRecord(accessSql), FALSE),
    changes: choose(
      "changes",
      raw("case when h.kind in ('DEFINITION_CHANGED', 'SHARING_RULE_CHANGED') then h.changes end"),
      raw("null"),
    ),
  };
}

/** What the reader may see of entries about records of one entity. */
export function seenEntryAbout(accessSql: AccessSql, entity: Entity): SeenEntry {
  const { policy, catalog } = accessSql.viewer;
  const { row, source } = recordOfEntry(accessSql, entity);
  const viewable = accessSql.viewable(row, "walk");
  if (viewable === FALSE) return { visible: FALSE, changes: raw("null::jsonb") };

  const within = (scope: Scope): Sql => accessSql.alsoWithin(scope, row, "few");
  const changes = seenChanges(accessSql, row);
  const shares = within(policy.record(entity, "SHARE"));
  const workflows = catalog
    .workflowsOf(entity)
    .map(({ id, name }) => ({ id, visible: within(policy.workflow(entity, name, "VIEW")) }));
  // No role can mention a deleted workflow, so only an administrator still sees its steps.
  const steps = or(
    when(policy.isAdministrator),
    ...workflows.map(({ id, visible }) => and(sql`h.details ->> 'workflowId' = ${id}`, visible)),
  );
  const keys = entity.own === "user" ? visibleKey(accessSql, raw("(h.details ->> 'organizationId')::uuid")) : FALSE;
  const identities = when(policy.has("MANAGE_PASSWORDS"));
  const byKind = ruleOfKind({
    CREATED: TRUE,
    UPDATED: changes.any,
    DELETED: TRUE,
    RESTORED: TRUE,
    PURGED: TRUE,
    ASSIGNED: TRUE,
    SHARED: shares,
    UNSHARED: shares,
    TRANSITIONED: steps,
    PASSWORD_CHANGED: TRUE,
    PASSWORD_LINK_CREATED: TRUE,
    DEFINITION_CHANGED: FALSE,
    SHARING_RULE_CHANGED: FALSE,
    API_KEY_CREATED: keys,
    API_KEY_REVOKED: keys,
    IDENTITY_LINKED: identities,
    IDENTITY_UNLINKED: identities,
    LOGIN: TRUE,
    LOGIN_FAILED: TRUE,
    LOGOUT: TRUE,
    VIEWED_AS: TRUE,
    REFUSED: TRUE,
  });

  const conditions = [viewable, shares, ...workflows.map(({ visible }) => visible)];
  const needsRelationship = changes.needsRelationship || conditions.some((part) => part !== TRUE && part !== FALSE);
  const fields = changes.needsRelationship ? sql`(select ${changes.all} from ${source})` : changes.all;
  return {
    // A REFUSED entry can name an id that no record has. The outer join keeps such an entry, and only a reader with
    // Global level then meets the condition.
    visible: needsRelationship
      ? sql`(select ${and(viewable, byKind)} from (select) entry left join ${source} on true)`
      : byKind,
    changes: sql`case h.kind when 'TRANSITIONED' then h.changes else ${fields} end`,
  };
}

/** An API key reveals that its user is a member of an organization, so that organization must be viewable too. */
function visibleKey(accessSql: AccessSql, organizationId: Sql): Sql {
  const { policy, catalog } = accessSql.viewer;
  return policy.has("MANAGE_API_KEYS") ? viewableSql(accessSql, catalog.entity("Organization"), organizationId) : FALSE;
}

/**
 * Whether the reader may know which API key the actor of the entry `h` used. The rule is that of the `apiKeys` query.
 */
export function visibleActorKey(accessSql: AccessSql): Sql {
  const key = visibleKey(accessSql, raw("h.actor_organization_id"));
  if (key === FALSE) return FALSE;
  const actor = viewableSql(accessSql, accessSql.viewer.catalog.entity("User"), raw("h.actor_id"));
  return and(raw("h.actor_api_key_id is not null"), key, actor);
}

/**
 * Whether the reader may see the single sign-on issuer and subject in the entry `h`. For a failed login, only readers
 * who could link that identity to a user see them.
 */
export function visibleIdentity({ viewer: { policy, catalog } }: AccessSql): Sql {
  const mayLink = policy.has("MANAGE_PASSWORDS") && !isNothing(policy.record(catalog.entity("User"), "EDIT"));
  return mayLink ? TRUE : raw("h.kind in ('IDENTITY_LINKED', 'IDENTITY_UNLINKED')");
}

function visibleWithoutRecord(accessSql: AccessSql): Sql {
  const { policy, catalog } = accessSql.viewer;
  const users = catalog.entity("User");
  const ruleIsVisible = maySeeRulesSql(accessSql.viewer, raw("(h.details ->> 'entityTag')"), raw("h.organization_id"));
  return sql`case
    when h.kind = 'SHARING_RULE_CHANGED' then ${or(when(policy.isAdministrator), ruleIsVisible)}
    when h.kind = 'DEFINITION_CHANGED' and h.details ? 'workflow' then ${when(policy.has("MANAGE_WORKFLOWS"))}
    when h.kind = 'DEFINITION_CHANGED' then ${when(policy.has("MANAGE_ENTITIES"))}
    when h.kind = 'REFUSED' then ${viewableSql(accessSql, users, raw("h.actor_id"))}
    when h.kind = 'LOGIN_FAILED' then ${when(levelOf(policy.record(users, "VIEW")) === "GLOBAL")}
    else false end`;
}
