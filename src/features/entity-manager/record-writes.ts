import { Utils } from "@mikro-orm/core";
import { conflict } from "../../errors.js";
import { type Entity, type Field, fieldOf, hasOwnerColumn, type Value } from "../../records/entities/entity.js";
import { sameValue } from "../../records/values.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { applyAssigns, planAssign } from "../../records/writes/assign.js";
import { applyCreates, planCreate } from "../../records/writes/create.js";
import { applyDeletes, lockForDelete } from "../../records/writes/delete.js";
import { applyUpdates, planUpdate } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";

/** Values by property name, as MikroORM hands them to its driver. A reference is an id. */
export type Data = Readonly<Record<string, unknown>>;

export interface Update {
  id: string;
  /** Only what has changed. A hidden value was loaded as null and is null still, so it is not among these. */
  data: Data;
  /** The values as they were loaded, where the change comes from a loaded entity. */
  loaded?: Data;
}

export async function createAll(writer: Writer, entity: Entity, all: readonly Data[]): Promise<string[]> {
  requireWritable(entity);
  const plans = await Promise.all(
    all.map(async (data) => {
      // Empty values are left out: they set nothing, and naming a field would require the permission to set it.
      const { organizationId, ...given } = Object.fromEntries(
        Object.entries(data).filter(([, value]) => value != null),
      );
      const { fields, ownerId } = inputOf(entity, given);
      return planCreate(writer, entity, { ...fields, ownerId, organizationId: organizationId as string | undefined });
    }),
  );
  await applyCreates(writer, entity, plans);
  return plans.map(({ id }) => id);
}

export async function updateEach(writer: Writer, entity: Entity, updates: readonly Update[]): Promise<void> {
  requireWritable(entity);
  const plans = await Promise.all(
    updates.map(async (update) => {
      const { fields, ownerId } = inputOf(entity, update.data);
      const record = await writer.store.lock(update.id, entity);
      const plan = Object.keys(fields).length > 0 ? await planUpdate(record, fields) : undefined;
      const assign = ownerId === undefined ? undefined : await planAssign(record, ownerId);
      await refuseLostUpdate(record, update);
      return { plan, assign };
    }),
  );
  await applyUpdates(
    writer,
    entity,
    plans.flatMap(({ plan }) => plan ?? []),
  );
  await applyAssigns(
    writer,
    entity,
    plans.flatMap(({ assign }) => assign ?? []),
  );
}

export async function deleteEach(writer: Writer, entity: Entity, ids: readonly string[]): Promise<void> {
  requireWritable(entity);
  await applyDeletes(writer, await Promise.all([...new Set(ids)].map((id) => lockForDelete(writer, entity, id))));
}

/** A change to the directory needs its lock from the start of the transaction, and has rules of its own. */
export function requireWritable({ kind, name }: Entity): void {
  if (kind === "directory")
    throw new Error(`An EntityManager only reads ${name} records. Change them through the API.`);
}

/** A value as the writer takes it. An invalid date becomes text that the writer refuses. */
export const plainValue = (value: unknown): unknown => (value instanceof Date ? (value.toJSON() ?? "invalid") : value);

function inputOf(entity: Entity, data: Data): { fields: Record<string, unknown>; ownerId?: string | null } {
  const fields: Record<string, unknown> = {};
  const owners = new Set<string | null>();
  for (const [name, value] of Object.entries(data)) {
    if (value === undefined) continue;
    if (Utils.isRawSql(value)) throw new Error(`${entity.name}.${name} takes a value, and no SQL.`);
    const field = fieldOf(entity, name);
    if (field) fields[field.inputName] = plainValue(value);
    else if (hasOwnerColumn(entity) && (name === "owner" || name === "ownerId")) owners.add(value as string | null);
    else throw new Error(`${entity.name}.${name} cannot be set.`);
  }
  if (owners.size > 1) throw new Error(`The owner and the ownerId of this ${entity.name} differ. Set one of them.`);
  return { fields, ownerId: [...owners][0] };
}

/** Refuses to overwrite a value that someone else has changed since it was loaded. */
async function refuseLostUpdate(record: VisibleRecord, { data, loaded }: Update): Promise<void> {
  for (const field of record.entity.fields) {
    if (data[field.name] === undefined || loaded?.[field.name] === undefined) continue;
    if (await stillHolds(record, field, plainValue(loaded[field.name]) as Value)) continue;
    const message = `The ${field.name} of this ${record.entity.name} was changed at the same moment. Try again.`;
    throw conflict(message, field.inputName);
  }
}

async function stillHolds(record: VisibleRecord, field: Field, loaded: Value): Promise<boolean> {
  const stored = record.storedValue(field);
  if (sameValue(field, stored, loaded)) return true;
  if (field.type === "REFERENCE") return loaded === null && !(await record.reference(field));
  // A Date has no microseconds.
  return field.type === "DATETIME" && Date.parse(String(stored)) === Date.parse(String(loaded));
}
