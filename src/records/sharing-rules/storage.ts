// How sharing rules are saved and removed. Nothing here checks a permission, and the directory's lock must be held.

import { jsonb, type Sql, sql, uuid, uuids } from "../../database/sql.js";
import { conflict } from "../../errors.js";
import type { Entity } from "../entities/entity.js";
import type { Writer } from "../writes/writer.js";
import type { Condition } from "./condition.js";
import { loadRules, type SharingRule, storedFilter } from "./rule.js";

export const ruleActions = ({ allowsEdit }: SharingRule): ("VIEW" | "EDIT")[] =>
  allowsEdit ? ["VIEW", "EDIT"] : ["VIEW"];

export async function storeRule(writer: Writer, before: SharingRule | null, rule: SharingRule): Promise<void> {
  await writer.db.query(sql`
    insert into ambit__sharing_rules as r (id, organization_id, entity_tag, name, filter, grantee_id, allows_edit, expires_at)
    values (${rule.id}, ${rule.organizationId}, ${rule.entityTag}, ${rule.name}, ${jsonb(storedFilter(rule))},
      ${rule.granteeId}, ${rule.allowsEdit}, ${rule.expiresAt})
    on conflict (id) do update set name = excluded.name, filter = excluded.filter, grantee_id = excluded.grantee_id,
      allows_edit = excluded.allows_edit, expires_at = excluded.expires_at, version = r.version + 1`);
  noteChange(writer, rule, [before, rule]);
}

/** Deletes the rules `r` that meet the condition. */
export async function dropRules(writer: Writer, where: Sql): Promise<void> {
  const { db, viewer } = writer;
  const ids = await db.query<{ id: string }>(sql`select id from ambit__sharing_rules r where ${where}`);
  if (ids.length === 0) return;
  for (const rule of await loadRules(db, viewer.catalog, where)) noteChange(writer, rule, [rule, null]);
  await db.query(sql`delete from ambit__sharing_rules where id = any(${uuids(ids.map(({ id }) => id))})`);
}

/** Ends the rules of a user, team, unit or organization that is being deleted. */
export const dropRulesOf = (writer: Writer, id: string): Promise<void> =>
  dropRules(writer, sql`${uuid(id)} in (r.grantee_id, r.organization_id)`);

export const isRuleOn = ({ tag }: Entity): Sql => sql`r.entity_tag = ${tag}`;

/**
 * Refuses to remove a field, option or step that some rule names, in any organization. The message does not name the
 * rule, which the caller may not be allowed to list.
 */
export async function refuseIfRuleNames(
  { db, viewer }: Writer,
  entity: Entity,
  what: string,
  names: (condition: Condition) => boolean,
  argument: string,
): Promise<void> {
  const rules = await loadRules(db, viewer.catalog, isRuleOn(entity));
  if (!rules.some(({ condition }) => condition && names(condition))) return;
  throw conflict(`A sharing rule on ${entity.name} names ${what}. Change or delete that rule first.`, argument);
}

/** All that can be changed of a rule, under the names that the API uses. */
export function describedRule(rule: SharingRule): object {
  const { name, filter, granteeId, expiresAt } = rule;
  return { name, filter, granteeId, actions: ruleActions(rule), expiresAt };
}

function noteChange(writer: Writer, rule: SharingRule, [before, after]: (SharingRule | null)[]): void {
  writer.changed({
    kind: "SHARING_RULE_CHANGED",
    entity: rule.entity.key,
    organizationId: rule.organizationId,
    changes: { definition: [before && describedRule(before), after && describedRule(after)] },
    details: { sharingRuleId: rule.id, entityTag: rule.entityTag },
  });
}
