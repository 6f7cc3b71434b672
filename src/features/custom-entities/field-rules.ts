import { randomBytes } from "node:crypto";
import type { Catalog } from "../../records/entities/catalog.js";
import type { StoredEntity, StoredField } from "../../records/entities/custom.js";
import { RESERVED_FIELD_NAMES } from "../../records/entities/define.js";
import type { FieldType } from "../../records/entities/entity.js";
import { checkLabels } from "../../records/entities/labels.js";
import { folded, namesOf } from "../../records/entities/newcomers.js";
import { badInput, limitExceeded } from "../../errors.js";

export interface NewField {
  name: string;
  type: FieldType;
  required?: boolean | null;
  description?: string | null;
  options?: readonly string[] | null;
  target?: string | null;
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

/** Returns the entity with the field added. `argument` names the input that errors point to. */
export function withField(entity: StoredEntity, field: NewField, catalog: Catalog, argument: string): StoredEntity {
  if (entity.fields.length >= MAX_FIELDS)
    throw limitExceeded(`An entity can have at most ${MAX_FIELDS} fields.`, argument);
  checkName(field.name, argument);
  const taken = [...RESERVED_FIELD_NAMES, ...entity.fields.flatMap(namesOf)].map(folded);
  if (namesOf(field).some((name) => taken.includes(folded(name)))) {
    throw badInput(argument, `The field name ${field.name} is reserved, or too like another. Choose another.`);
  }
  const stored: StoredField = {
    name: field.name,
    column: `field_${randomBytes(6).toString("hex")}`,
    type: field.type,
    required: field.required ?? false,
    description: checkedDescription(field.description),
    options: checkedOptions(field, argument),
    target: checkedTarget(entity, field, catalog, argument),
  };
  return { ...entity, fields: [...entity.fields, stored] };
}

export function checkedOptions({ name, type, options }: NewField, argument: string): readonly string[] | undefined {
  if (type !== "SELECT") {
    if (options != null) throw badInput(argument, `${name} is not a SELECT, so it takes no options.`);
    return undefined;
  }
  if (!options?.length) throw badInput(argument, `${name} is a SELECT, so it needs options.`);
  checkLabels(options, argument);
  return options;
}

function checkedTarget(entity: StoredEntity, field: NewField, catalog: Catalog, argument: string): string | undefined {
  const { name, type, target } = field;
  if (type !== "REFERENCE") {
    if (target != null) throw badInput(argument, `${name} is not a REFERENCE, so it takes no target.`);
    return undefined;
  }
  if (target == null) throw badInput(argument, `${name} is a REFERENCE, so it needs a target: the name of an entity.`);
  if (target === entity.name) return target;
  const { key, kind, ownership } = catalog.entity(target, argument);
  if (kind === "directory") throw badInput(argument, `${name} must refer to a CRM or custom entity.`);
  if (entity.ownership === "NONE" && ownership !== "NONE") {
    throw badInput(argument, `${entity.name} lives in no organization, so it cannot refer to ${target}, which does.`);
  }
  return key;
}
