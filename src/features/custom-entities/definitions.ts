import { randomBytes } from "node:crypto";
import type { Ownership } from "../../access/levels.js";
import { identifier, jsonb, type Sql, sql, TRUE } from "../../database/sql.js";
import { badInput, conflict, limitExceeded } from "../../errors.js";
import { parentProblem } from "../../records/children/parents.js";
import { eraseDeleted, rewriteDeleted } from "../../records/deleted/storage.js";
import type { Catalog } from "../../records/entities/catalog.js";
import { type StoredEntity, type StoredField, storedFieldsOf } from "../../records/entities/custom.js";
import { type Entity, fieldOf, parentFieldOf } from "../../records/entities/entity.js";
import { folded } from "../../records/entities/newcomers.js";
import type { Condition } from "../../records/sharing-rules/condition.js";
import { dropRules, isRuleOn, refuseIfRuleNames } from "../../records/sharing-rules/storage.js";
import type { Writer } from "../../records/writes/writer.js";
import { dropPermissions } from "../directory/role-permissions.js";
import { deleteWorkflow } from "../workflows/definitions.js";
import {
  changedField,
  checkedDescription,
  checkName,
  type FieldChange,
  type NewField,
  newField,
} from "./field-rules.js";
import { dropTable, lockTable, type Reshaped, reshapeTable } from "./tables.js";

export interface NewEntity {
  name: string;
  plural?: string | null;
  description?: string | null;
  ownershipType: Ownership;
  parent?: string | null;
  fields: NewField[];
}

const MAX_ENTITIES = 500;

export async function createEntity(writer: Writer, input: NewEntity): Promise<Reshaped> {
  const { catalog } = writer.viewer;
  checkName(input.name, "name");
  // Built-in entities that were added after the first release give way, and do not count toward the limit.
  const others = catalog.entities.filter(({ preferred }) => !preferred);
  if (others.some(({ name }) => folded(name) === folded(input.name))) {
    throw conflict("There is an entity of that name already. Choose another.", "name");
  }
  if (others.length >= MAX_ENTITIES) throw limitExceeded(`There can be at most ${MAX_ENTITIES} entities.`);
  const empty: StoredEntity = {
    // Random, so that the ids and history of a deleted entity do not pass to a new one of the same name.
    tag: randomBytes(4).toString("hex"),
    name: input.name,
    plural: checkedPlural(input),
    description: checkedDescription(input.description),
    ownership: input.ownershipType,
    parent: null,
    fields: [],
    created_at: new Date().toISOString(),
  };
  const entity = withCustomEntity(catalog, empty).entity(empty.name);
  const fields: StoredField[] = [];
  for (const field of input.fields)
    fields.push(newField(field, { catalog, entity, others: fields, argument: "fields" }));
  return saveCustomEntity(writer, null, { ...empty, fields, parent: checkedParent(catalog, entity, fields, input) });
}

function checkedParent(catalog: Catalog, entity: Entity, fields: StoredField[], { parent }: NewEntity): string | null {
  if (parent == null) return null;
  const field = fields.find(({ name }) => name === parent);
  const problem = parentProblem(
    entity,
    field,
    catalog.entities.find(({ key }) => key === field?.target),
  );
  if (problem) throw badInput("parent", `parent ${problem}`);
  return parent;
}

function refuseIfParent(entity: Entity, name: string, argument: string): void {
  if (parentFieldOf(entity)?.name !== name) return;
  throw badInput(argument, `${name} is the parent of ${entity.name}, so it stays, and stays required.`);
}

function checkedPlural({ name, plural }: NewEntity): string | null {
  if (plural == null) return null;
  checkName(plural, "plural");
  if (/^[a-z]/.test(plural) && folded(plural) !== folded(name)) return plural;
  throw badInput("plural", "plural must start with a small letter, and differ from the name.");
}

/** Existing records have no value in it, even if it is required. */
export async function addField(writer: Writer, entityName: string, field: NewField): Promise<Reshaped> {
  const { catalog } = writer.viewer;
  const entity = changeable(catalog, entityName);
  const others = storedFieldsOf(entity, catalog.definitions);
  const added = newField(field, { catalog, entity, others, argument: "input" });
  await lockTable(writer.db, entity);
  return saveFields(writer, entity, [...others, added]);
}

export async function updateField(
  writer: Writer,
  entityName: string,
  name: string,
  change: FieldChange,
): Promise<Reshaped> {
  const { catalog } = writer.viewer;
  const entity = changeable(catalog, entityName);
  const { field, fields } = findField(catalog, entity, name);
  if (change.required === false) refuseIfParent(entity, name, "required");
  if (change.onDelete === "refuse" && parentFieldOf(entity)?.name === name) {
    throw badInput("onDelete", `${name} is the parent of ${entity.name}, whose records are deleted with it.`);
  }
  const changed = changedField(field, change, { catalog, entity, others: fields.filter((other) => other !== field) });
  await lockTable(writer.db, entity);
  const removed = field.options?.filter((option) => !changed.options?.includes(option)) ?? [];
  const namesOne = (condition: Condition): boolean =>
    removed.some((option) => optionsNamed(condition, name)?.includes(option));
  await refuseIfRuleNames(writer, entity, "an option that this would remove", namesOne, "options");
  if (removed.length > 0 && (await holds(writer, entity, sql`${identifier(field.column)} = any(${removed}::text[])`))) {
    throw conflict("Records hold an option that this would remove. Change them first.", "options");
  }
  return saveFields(
    writer,
    entity,
    fields.map((other) => (other === field ? changed : other)),
  );
}

export async function removeField(
  writer: Writer,
  entityName: string,
  name: string,
  confirmed: boolean,
): Promise<Reshaped> {
  const { catalog } = writer.viewer;
  const entity = changeable(catalog, entityName);
  const { field, fields } = findField(catalog, entity, name);
  await refuseIfRuleNames(writer, entity, name, (condition) => optionsNamed(condition, name) !== undefined, "name");
  refuseIfParent(entity, name, "name");
  await lockTable(writer.db, entity);
  if (!confirmed && (await holds(writer, entity, sql`${identifier(field.column)} is not null`))) {
    throw conflict(`Records have values in ${name}. Pass confirmDataLoss: true to delete those values.`);
  }
  await dropPermissions(writer, (permission) => permission.entity === entity.name && permission.field === name);
  await rewriteDeleted(writer.db, entity, sql`t.data - ${field.column}::text`, sql`t.data ? ${field.column}`);
  return saveFields(
    writer,
    entity,
    fields.filter((other) => other !== field),
  );
}

export async function deleteEntity(writer: Writer, name: string, confirmed: boolean): Promise<void> {
  const { catalog } = writer.viewer;
  const entity = catalog.entity(name, "name");
  const stored = storedEntity(catalog, entity);
  if (!stored) throw badInput("name", `${name} is built in. Only custom entities can be deleted.`);
  const referrer = catalog.referencesTo(entity).find((reference) => reference.entity !== entity);
  if (referrer?.field.isParent) {
    throw conflict(`${name} is the parent of ${referrer.entity.name}. Delete that entity first.`);
  }
  if (referrer)
    throw conflict(`${referrer.entity.name}.${referrer.field.name} refers to ${name}. Remove that field first.`);
  await lockTable(writer.db, entity);
  if (!confirmed && (await holds(writer, entity, TRUE))) {
    throw conflict(`${name} has records. Pass confirmDataLoss: true to delete them with it.`);
  }
  await dropRules(writer, isRuleOn(entity));
  for (const workflow of catalog.workflowsOf(entity)) await deleteWorkflow(writer, workflow.name, true);
  await dropPermissions(writer, (permission) => permission.entity === name);
  await dropTable(writer.db, entity);
  await eraseDeleted(writer.db, sql`t.entity_tag = ${stored.tag}`);
  await writer.db.query(sql`delete from custom_entities where tag = ${stored.tag}`);
  writer.changed({ kind: "DEFINITION_CHANGED", entity: name, changes: { definition: [described(stored), null] } });
}

/** Undefined if the rule's condition does not name the field. */
const optionsNamed = ({ fields }: Condition, name: string): readonly string[] | undefined =>
  [...fields].find(([field]) => field.name === name)?.[1];

function changeable(catalog: Catalog, name: string): Entity {
  const entity = catalog.entity(name);
  if (entity.kind !== "directory") return entity;
  throw badInput("entity", `${name} belongs to the directory. Only CRM and custom entities take more fields.`);
}

const storedEntity = ({ definitions }: Catalog, { tag }: Entity): StoredEntity | undefined =>
  definitions.entities.find((stored) => stored.tag === tag);

/** The run-time field of that name, and all of the entity's run-time fields. */
function findField(catalog: Catalog, entity: Entity, name: string): { field: StoredField; fields: StoredField[] } {
  const fields = storedFieldsOf(entity, catalog.definitions);
  const field = fields.find((candidate) => candidate.name === name);
  if (field) return { field, fields };
  const problem = fieldOf(entity, name)
    ? `${entity.name}.${name} is declared in code. Only a field that was added at run time can be changed here.`
    : `${entity.name} has no field ${JSON.stringify(name)}.`;
  throw badInput("name", problem);
}

/** Counts hidden records too: they would lose their data all the same. */
async function holds({ db }: Writer, { table }: Entity, condition: Sql): Promise<boolean> {
  return (await db.query(sql`select from ${identifier(table)} where ${condition} limit 1`)).length > 0;
}

async function saveFields(writer: Writer, entity: Entity, fields: StoredField[]): Promise<Reshaped> {
  const { catalog } = writer.viewer;
  const stored = storedEntity(catalog, entity);
  if (stored) return saveCustomEntity(writer, stored, { ...stored, fields });
  const { key } = entity;
  const { definitions } = catalog;
  await writer.db.query(
    fields.length === 0
      ? sql`delete from ambit__added_fields where entity = ${key}`
      : sql`insert into ambit__added_fields values (${key}, ${jsonb(fields)})
          on conflict (entity) do update set fields = excluded.fields`,
  );
  const [before, after] = [storedFieldsOf(entity, definitions), fields].map((list) =>
    described({ ...entity, fields: list }),
  );
  writer.changed({ kind: "DEFINITION_CHANGED", entity: key, changes: { definition: [before, after] } });
  const added = [...definitions.added.filter((row) => row.entity !== key), { entity: key, fields }];
  return reshapeTable(writer.db, key, catalog, catalog.redefined({ ...definitions, added }));
}

async function saveCustomEntity(writer: Writer, before: StoredEntity | null, after: StoredEntity): Promise<Reshaped> {
  const { catalog } = writer.viewer;
  await writer.db.query(sql`
    insert into custom_entities select * from jsonb_populate_record(null::custom_entities, ${jsonb(after)})
    on conflict (tag) do update set fields = excluded.fields`);
  const definition: [unknown, unknown] = [before && described(before), described(after)];
  writer.changed({ kind: "DEFINITION_CHANGED", entity: after.name, changes: { definition } });
  return reshapeTable(writer.db, after.name, catalog, withCustomEntity(catalog, after));
}

function withCustomEntity(catalog: Catalog, entity: StoredEntity): Catalog {
  const { definitions } = catalog;
  const others = definitions.entities.filter(({ tag }) => tag !== entity.tag);
  return catalog.redefined({ ...definitions, entities: [...others, entity] });
}

function described(entity: Pick<StoredEntity, "description" | "ownership" | "fields">): object {
  const { description, ownership, fields } = entity;
  return { description, ownershipType: ownership, fields: fields.map((field) => ({ ...field, column: undefined })) };
}
