import type { Action, FieldAction, SecuredField } from "../../access/permissions.js";
import type { Policy } from "../../access/policy.js";
import { NOTHING, type Scope } from "../../access/scope.js";
import { join, type Sql, sql, uuid } from "../../database/sql.js";
import { type Entity, parentFieldOf } from "../../records/entities/entity.js";
import { badInput, notFound } from "../../errors.js";
import { ofParent } from "../../records/grants/inherited.js";
import { sharesSql } from "../../records/grants/rule.js";
import { loadRules, type Rules, type SharingRule } from "../../records/sharing-rules/rule.js";
import { type GrantColumn, ownedRow, parentRow, type Row, tableRow } from "../../records/sql/row.js";
import { granteesByKindSql } from "../../records/sql/scope-sql.js";
import type { Store } from "../../records/store.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { placedRow } from "../../records/writes/placement.js";

export interface QuestionArgs {
  recordId: string;
  action: Action;
  field?: string | null;
}

/** An action on a record that the asker may view, or on one of its fields. */
export type Question = { record: VisibleRecord; entity: Entity } & (
  { action: Action; field?: undefined } | { action: FieldAction; field: SecuredField }
);

export async function questionOf(store: Store, { recordId, action, field: name }: QuestionArgs): Promise<Question> {
  const record = await store.require(recordId, undefined, "recordId");
  const { entity } = record;
  if (name == null) return { record, entity, action };
  const field = entity.securedFields.find((candidate) => candidate.name === name);
  if (!field) {
    const names = entity.securedFields.map((known) => known.name).join(", ");
    throw badInput(
      "field",
      `${entity.name} has no field ${JSON.stringify(name)} with permissions. Use one of: ${names}.`,
    );
  }
  if (action === "VIEW" || action === "CREATE" || action === "EDIT") return { record, entity, action, field };
  throw badInput("action", `A field takes VIEW, CREATE or EDIT. To ask about ${action}, leave field out.`);
}

/** Whether the question is about creating a user with a setting. Settings can only be changed on an existing user. */
export const isSetLater = ({ action, field }: Question): boolean =>
  action === "CREATE" && field?.changedBy === "configure";

/** The scope that the server enforces for this action on the record or field. */
export function scopeFor(policy: Policy, question: Question): Scope {
  if (!question.field) return policy.record(question.entity, question.action);
  return isSetLater(question) ? NOTHING : policy.field(question.entity, question.field, question.action);
}

/** The parts of a record that access to it depends on. */
export interface Target {
  row: Row;
  organizationId: string | null;
  ownerId: string | null;
  /** The grantees, keyed by kind of grant. The asker may not be allowed to know them. */
  granteeIds: Record<string, string[]>;
  /** The sharing rules that share the record. Likewise, the asker may not be allowed to know them. */
  rules: Rules;
}

/** For Create, the target is a new record with the same owner and organization, or the same parent. `store` must read from one snapshot. */
export async function targetOf({ db, accessSql }: Store, { record, entity, action }: Question): Promise<Target> {
  const stored = tableRow(entity);
  const source = sql`from ${stored.table} where ${stored.id} = ${uuid(record.id)}`;
  const all = await loadRules(db, accessSql.viewer.catalog, sql`r.organization_id = ${uuid(record.organizationId)}`);
  const isMet = (rule: SharingRule): Sql =>
    entity.isChild ? ofParent(stored, (parent) => sharesSql(rule, parent)) : sharesSql(rule, stored);
  const [found] = await db.query<Omit<Target, "row" | "rules"> & { isMet: (boolean | null)[] }>(sql`
    select ${stored.organizationId} as "organizationId", ${stored.ownerId} as "ownerId",
      ${granteesByKindSql(stored, { list: all, areViewers: false })} as "granteeIds",
      to_json(array[${join(all.map(isMet))}]::boolean[]) as "isMet"
    ${source} and (${accessSql.viewable(stored, "few")}) is true`);
  if (!found) throw notFound("record", "recordId");
  const place = { organizationId: uuid(found.organizationId), ownerId: uuid(found.ownerId) };
  const rules = { list: all.filter((_, index) => found.isMet[index]), areViewers: false };
  const parentField = parentFieldOf(entity);
  if (parentField && entity.parent) {
    const parentId = sql`(select ${stored.column(parentField.column)} ${source})`;
    const parent = parentRow(entity.parent, parentId, "parent");
    return { ...found, rules, row: { ...ownedRow(entity, place), id: uuid(record.id), parent } };
  }
  if (action === "CREATE") return { ...found, rules, granteeIds: {}, row: placedRow(entity, action, place) };
  const grantColumn = (column: GrantColumn): Sql => sql`(select ${stored.grantColumn(column)} ${source})`;
  return { ...found, rules, row: { ...place, entity, id: uuid(record.id), grantColumn } };
}
