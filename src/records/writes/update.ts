import { sendWithNext } from "../../database/database.js";
import { identifier, join, opaque, raw, sql, uuids } from "../../database/sql.js";
import { checkMove } from "../children/placement.js";
import type { Entity, Field, Value } from "../entities/entity.js";
import { sameValue } from "../values.js";
import type { VisibleRecord } from "../visible-record.js";
import { valueArray } from "./create.js";
import { requireCurrentDefinition } from "./current-definition.js";
import { checkedValues, checkNamedFields, type FieldInput, isNamed } from "./field-input.js";
import { type Changes, entryAbout, type HistoryEntry } from "./history.js";
import { requireAction, requireVersion, type Writer } from "./writer.js";

/** A change that has passed every check. Plans made in the same tick share their statements. */
export interface UpdatePlan {
  record: VisibleRecord;
  /** Only the values that differ from the stored ones. */
  values: Map<Field, Value>;
  /**
   * The changes for the history entry. A caller that stores more outside the row, such as links, adds that here. If
   * there are no changes, nothing is written.
   */
  changes: Changes;
  details?: HistoryEntry["details"];
}

export interface UpdateOptions {
  expectedVersion?: number | null;
  action?: "EDIT" | "CONFIGURE";
}

export async function updateRecord(
  writer: Writer,
  entity: Entity | undefined,
  id: string,
  input: FieldInput,
  options?: UpdateOptions,
): Promise<void> {
  const record = await writer.store.lock(id, entity);
  await applyUpdates(writer, record.entity, [await planUpdate(record, input, options)]);
}

/** `record` must be locked. Links are checked for their field permission, and otherwise left to the caller. */
export function planUpdate(record: VisibleRecord, input: FieldInput, options?: UpdateOptions): Promise<UpdatePlan> {
  const { hooks } = record.store.settings;
  const checked = checkUpdate(record, input, options);
  return hooks ? checked.then((plan) => hooks.beforeUpdate(plan, options?.action).then(() => plan)) : checked;
}

/** A plan for which no hook has run. Only the hooks themselves may use it, for the values that they set. */
export async function checkUpdate(
  record: VisibleRecord,
  input: FieldInput,
  { expectedVersion, action = "EDIT" }: UpdateOptions = {},
): Promise<UpdatePlan> {
  const { store, entity } = record;
  requireAction(record, action);
  checkNamedFields(store, entity, "EDIT", record.relationship, input);
  requireVersion(record, expectedVersion);
  const named = entity.fields.filter((field) => isNamed(input, field));
  const values = await checkedValues(
    store,
    record,
    named.map((field) => [field, input[field.inputName]]),
  );
  const changes: Changes = {};
  for (const [field, value] of values) {
    // A reference to a hidden record reads as null, so a form that sends that null back must not clear it.
    const looksEmpty = field.type === "REFERENCE" && value === null && !(await record.reference(field));
    const old = record.storedValue(field);
    if (looksEmpty || sameValue(field, old, value)) values.delete(field);
    else changes[field.key] = [old, value];
  }
  await checkMove(record, values, changes);
  return { record, values, changes };
}

export const changesAnything = ({ changes }: UpdatePlan): boolean => Object.keys(changes).length > 0;

/** The plans must be for different records. */
export async function applyUpdates(writer: Writer, entity: Entity, all: readonly UpdatePlan[]): Promise<void> {
  const plans = all.filter(changesAnything);
  if (plans.length === 0) return;
  const fields = entity.fields.filter((field) => plans.some(({ values }) => values.has(field)));
  const arrays = fields.flatMap((field) => [
    sql`${plans.map(({ values }) => values.has(field))}::boolean[]`,
    valueArray(field, plans),
  ]);
  const names = raw(["id", ...fields.flatMap((_, index) => [`set${index}`, `value${index}`])].join(", "));
  const assignments = fields.map((field, index) => {
    const column = identifier(field.column);
    return sql`${column} = case when ${raw(`given.set${index} then given.value${index}`)} else t.${column} end`;
  });
  const ids = uuids(plans.map(({ record }) => record.id));
  const update = sql`update ${identifier(entity.table)} t set ${join([...assignments, TOUCH])}
    from unnest(${join([plans.length === 1 ? opaque(ids) : ids, ...arrays])}) given(${names})
    where t.id = given.id`;
  // A duplicate in a unique field must fail now, while the caller can still tell which of its changes caused it.
  if (fields.some(({ unique }) => unique)) await writer.db.query(update, { prepare: true });
  else sendWithNext(writer.db, update, { prepare: true });
  await requireCurrentDefinition(writer, entity);
  for (const { record, changes, details } of plans) writer.changed(entryAbout(record, "UPDATED", { changes, details }));
}

/** Belongs in the `set` of every change to a row `t`, other than a share. */
export const TOUCH = raw("updated_at = clock_timestamp(), version = t.version + 1");
