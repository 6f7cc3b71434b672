import { randomBytes } from "node:crypto";
import { badInput, limitExceeded } from "../../errors.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { StoredField } from "../../records/entities/custom.js";
import { fitsRecordType, RESERVED_FIELD_NAMES } from "../../records/entities/define.js";
import type { Entity, FieldType, OnDelete } from "../../records/entities/entity.js";
import { checkLabels } from "../../records/entities/labels.js";
import { folded, namesOf } from "../../records/entities/newcomers.js";

export interface NewField {
  name: string;
  type: FieldType;
  required?: boolean | null;
  description?: string | null;
  options?: readonly string[] | null;
  target?: string | null;
  onDelete?: OnDelete | null;
  indexed?: boolean | null;
  connection?: string | null;
}

export type FieldChange = Omit<NewField, "name" | "type" | "target">;

/** Where a field is to stand. */
export interface FieldPlace {
  catalog: Catalog;
  /** As the catalog has it. For an entity that is being created, it has no fields yet. */
  entity: Entity;
  /** The entity's other run-time fields. */
  others: readonly StoredField[];
  /** Names the argument at fault in errors. */
  argument: string;
}

const MAX_FIELDS = 200;
const MAX_DESCRIPTION_LENGTH = 1000;
const NAME = /^[A-Za-z][A-Za-z0-9_]{0,59}$/;

export function checkName(name: string, argument: string): void {
  if (NAME.test(name)) return;
  throw badInput(argument, "A name starts with a letter, and has at most 60 letters, digits and underscores.");
}

export function checkedDescription(description: string | null | undefined): string {
  if ((description ?? "").length <= MAX_DESCRIPTION_LENGTH) return description ?? "";
  throw limitExceeded(`description may hold at most ${MAX_DESCRIPTION_LENGTH} characters.`, "description");
}

export function newField(field: NewField, place: FieldPlace): StoredField {
  const { entity, others, argument } = place;
  if (others.length >= MAX_FIELDS) throw limitExceeded(`An entity can have at most ${MAX_FIELDS} fields.`, argument);
  checkName(field.name, argument);
  const taken = namesTakenOn(entity, place);
  // `customRecords` can serve a field of any name, but a declared entity has only its own GraphQL type.
  const isServed = entity.kind === "custom" || fitsRecordType(field.name);
  if (!isServed || namesOf(field).some((name) => taken.includes(folded(name)))) {
    throw badInput(argument, `The field name ${field.name} is reserved, or too like another. Choose another.`);
  }
  const stored: StoredField = {
    name: field.name,
    column: `${entity.kind === "custom" ? "" : "ambit__"}field_${randomBytes(6).toString("hex")}`,
    type: field.type,
    required: field.required ?? false,
    description: checkedDescription(field.description),
    options: checkedOptions(field, argument),
    target: checkedTarget(field, place),
    onDelete: checkedOnDelete(field, argument),
    indexed: checkedIndexed(field, argument),
  };
  return { ...stored, connection: checkedConnection(stored, field.connection, place) };
}

export function changedField(
  field: StoredField,
  change: FieldChange,
  place: Omit<FieldPlace, "argument">,
): StoredField {
  const keepsConnection = change.connection === undefined || change.connection === field.connection;
  return {
    ...field,
    required: change.required ?? field.required,
    description: checkedDescription(change.description ?? field.description),
    options: change.options ? checkedOptions({ ...field, options: change.options }, "options") : field.options,
    onDelete: checkedOnDelete({ ...field, onDelete: change.onDelete ?? field.onDelete }, "onDelete"),
    indexed: checkedIndexed({ ...field, indexed: change.indexed ?? field.indexed }, "indexed"),
    connection: keepsConnection
      ? field.connection
      : checkedConnection(field, change.connection, { ...place, argument: "connection" }),
  };
}

/**
 * In lower case and without underscores. Fields that Ambit added after its first release are renamed on a clash, so
 * their names count as free.
 */
function namesTakenOn(owner: Entity, { entity, others }: FieldPlace): string[] {
  return [
    ...RESERVED_FIELD_NAMES,
    ...owner.fields.flatMap((field) => (field.newcomer ? [] : namesOf(field))),
    ...Object.keys(owner.connections),
    ...(owner.key === entity.key ? others.flatMap(namesOf) : []),
    ...others.flatMap(({ target, connection }) => (target === owner.key ? (connection ?? []) : [])),
  ].map(folded);
}

function checkedOptions({ name, type, options }: NewField, argument: string): readonly string[] | undefined {
  if (type !== "SELECT") {
    if (options != null) throw badInput(argument, `${name} is not a SELECT, so it takes no options.`);
    return undefined;
  }
  if (!options?.length) throw badInput(argument, `${name} is a SELECT, so it needs options.`);
  checkLabels(options, argument);
  return options;
}

function checkedIndexed({ name, type, indexed }: NewField, argument: string): true | undefined {
  if (indexed && type === "TEXT") throw badInput(argument, `${name} is a TEXT, which is too long to be indexed.`);
  return indexed || undefined;
}

function checkedOnDelete({ name, type, onDelete }: NewField, argument: string): "refuse" | undefined {
  if (onDelete && type !== "REFERENCE")
    throw badInput(argument, `${name} is not a REFERENCE, so it takes no onDelete.`);
  return onDelete === "refuse" ? onDelete : undefined;
}

const targetIn = ({ catalog, entity, argument }: FieldPlace, name: string): Entity =>
  name === entity.name ? entity : catalog.entity(name, argument);

function checkedTarget({ name, type, target }: NewField, place: FieldPlace): string | undefined {
  const { entity, argument } = place;
  if (type !== "REFERENCE") {
    if (target != null) throw badInput(argument, `${name} is not a REFERENCE, so it takes no target.`);
    return undefined;
  }
  if (target == null) throw badInput(argument, `${name} is a REFERENCE, so it needs a target: the name of an entity.`);
  const { key, kind, own, ownership } = targetIn(place, target);
  if (kind === "directory" && own !== "user") {
    throw badInput(argument, `${name} must refer to User, or to a CRM or custom entity.`);
  }
  if (entity.ownership === "NONE" && ownership !== "NONE") {
    throw badInput(argument, `${entity.name} lives in no organization, so it cannot refer to ${target}, which does.`);
  }
  return key;
}

function checkedConnection(field: StoredField, name: string | null | undefined, place: FieldPlace): string | undefined {
  if (name == null) return undefined;
  const { argument } = place;
  const target = field.target === undefined ? undefined : targetIn(place, field.target);
  if (!target || target.kind === "directory") {
    throw badInput(argument, `${field.name} does not refer to a CRM or custom entity, so it takes no connection.`);
  }
  checkName(name, argument);
  const taken = namesTakenOn(target, { ...place, others: [...place.others, field] });
  if (fitsRecordType(name) && !taken.includes(folded(name))) return name;
  throw badInput(argument, `The name ${name} is reserved, or too like another in ${target.name}. Choose another.`);
}
