import { randomBytes } from "node:crypto";
import type { Ownership } from "../../access/levels.js";
import { one } from "../../database/database.js";
import { identifier, jsonb, type Sql, sql, TRUE } from "../../database/sql.js";
import { dropPermissions } from "../directory/role-permissions.js";
import { customEntity, type StoredEntity, type StoredField } from "../../records/entities/custom.js";
import type { Entity } from "../../records/entities/entity.js";
import { folded } from "../../records/entities/newcomers.js";
import { badInput, conflict, limitExceeded } from "../../errors.js";
import type { Writer } from "../../records/writes/writer.js";
import { deleteWorkflow } from "../workflows/definitions.js";
import { checkedDescription, checkedOptions, checkName, type NewField, withField } from "./field-rules.js";
import { dropTable, reshapeTable } from "./tables.js";

export interface NewEntity {
  name: string;
  description?: string | null;
  ownershipType: Ownership;
  fields: NewField[];
}

export type FieldChange = Pick<NewField, "required" | "description" | "options">;

const MAX_ENTITIES = 500;

export async function createEntity(writer: Writer, input: NewEntity): Promise<Entity> {
  const { catalog } = writer.viewer;
  checkName(input.name, "name");
  // Built-in entities that have a `preferred` name are renamed when an adopter takes that name. They do not count
  // towards the limit either, so an upgrade that adds one takes nothing away.
  const others = catalog.entities.filter(({ preferred }) => !preferred);
  if (others.some(({ name }) => folded(name) === folded(input.name))) {
    throw conflict("There is an entity of that name already. Choose another.", "name");
  }
  if (others.length >= MAX_ENTITIES) throw limitExceeded(`There can be at most ${MAX_ENTITIES} entities.`);
  const empty: StoredEntity = {
    // Random, so that the ids and history of a deleted entity do not pass to a new one of the same name.
    tag: randomBytes(4).toString("hex"),
    name: input.name,
    description: checkedDescription(input.description),
    ownership: input.ownershipType,
    fields: [],
  };
  const entity = input.fields.reduce((partial, field) => withField(partial, field, catalog, "fields"), empty);
  return save(writer, null, entity);
}

/** Existing records have no value in the new field, even if it is required. */
export async function addField(writer: Writer, entityName: string, field: NewField): Promise<Entity> {
  const before = await lockEntity(writer, entityName, "entity");
  return save(writer, before, withField(before, field, writer.viewer.catalog, "input"));
}

export async function updateField(
  writer: Writer,
  entityName: string,
  name: string,
  change: FieldChange,
): Promise<Entity> {
  const before = await lockEntity(writer, entityName, "entity");
  const field = storedField(before, name);
  const options = change.options ? checkedOptions({ ...field, options: change.options }, "options") : field.options;
  if (
    options &&
    (await anyRecordMatches(writer, before, sql`${identifier(field.column)} <> all(${options}::text[])`))
  ) {
    throw conflict("Records hold an option that this would remove. Change them first.", "options");
  }
  const description = checkedDescription(change.description ?? field.description);
  const changed = { ...field, options, description, required: change.required ?? field.required };
  return save(writer, before, { ...before, fields: before.fields.map((other) => (other === field ? changed : other)) });
}

export async function removeField(
  writer: Writer,
  entityName: string,
  name: string,
  confirmed: boolean,
): Promise<Entity> {
  const before = await lockEntity(writer, entityName, "entity");
  const field = storedField(before, name);
  if (!confirmed && (await anyRecordMatches(writer, before, sql`${identifier(field.column)} is not null`))) {
    throw conflict(`Records have values in ${name}. Pass confirmDataLoss: true to delete those values.`);
  }
  await dropPermissions(writer, (permission) => permission.entity === entityName && permission.field === name);
  return save(writer, before, { ...before, fields: before.fields.filter((other) => other !== field) });
}

export async function deleteEntity(writer: Writer, name: string, confirmed: boolean): Promise<void> {
  const { catalog } = writer.viewer;
  const stored = await lockEntity(writer, name, "name");
  const entity = catalog.entity(name);
  const referrer = catalog.referencesTo(entity).find((reference) => reference.entity !== entity);
  if (referrer)
    throw conflict(`${referrer.entity.name}.${referrer.field.name} refers to ${name}. Remove that field first.`);
  if (!confirmed && (await anyRecordMatches(writer, stored, TRUE))) {
    throw conflict(`${name} has records. Pass confirmDataLoss: true to delete them with it.`);
  }
  for (const workflow of catalog.workflowsOf(entity)) await deleteWorkflow(writer, workflow.name, true);
  await dropPermissions(writer, (permission) => permission.entity === name);
  await dropTable(writer.db, entity);
  await writer.db.query(sql`delete from custom_entities where tag = ${stored.tag}`);
  writer.changed({ kind: "DEFINITION_CHANGED", entity: name, changes: { definition: [described(stored), null] } });
}

/** Locks out writers, so that no value can be saved between checking for data and deleting it. */
async function lockEntity({ db, viewer }: Writer, name: string, argument: string): Promise<StoredEntity> {
  const { kind, table, tag } = viewer.catalog.entity(name, argument);
  if (kind !== "custom") throw badInput(argument, `${name} is built in. Only custom entities can be changed.`);
  // Writers lock the definition first and the table second. Using the same order avoids a deadlock.
  const stored = await one(db.query<StoredEntity>(sql`select * from custom_entities where tag = ${tag} for update`));
  await db.query(sql`lock table ${identifier(table)} in access exclusive mode`);
  return stored;
}

function storedField(entity: StoredEntity, name: string): StoredField {
  const field = entity.fields.find((candidate) => candidate.name === name);
  if (!field) throw badInput("name", `${entity.name} has no field ${JSON.stringify(name)}.`);
  return field;
}

/** Whether any record meets the condition. Hidden records count too, because they would also lose their data. */
async function anyRecordMatches({ db }: Writer, entity: StoredEntity, condition: Sql): Promise<boolean> {
  return (
    (await db.query(sql`select from ${identifier(customEntity(entity, []).table)} where ${condition} limit 1`)).length >
    0
  );
}

async function save(writer: Writer, before: StoredEntity | null, after: StoredEntity): Promise<Entity> {
  const { catalog } = writer.viewer;
  const entity = customEntity(after, catalog.commonFields);
  await reshapeTable(writer.db, catalog, before && customEntity(before, catalog.commonFields), entity);
  await writer.db.query(sql`
    insert into custom_entities select * from jsonb_populate_record(null::custom_entities, ${jsonb(after)})
    on conflict (tag) do update set fields = excluded.fields`);
  const definition: [unknown, unknown] = [before && described(before), described(after)];
  writer.changed({ kind: "DEFINITION_CHANGED", entity: after.name, changes: { definition } });
  return entity;
}

function described({ description, ownership, fields }: StoredEntity): object {
  return { description, ownershipType: ownership, fields: fields.map((field) => ({ ...field, column: undefined })) };
}
