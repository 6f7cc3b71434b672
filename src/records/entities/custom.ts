import type { Ownership } from "../../access/levels.js";
import { buildEntity, buildField } from "./define.js";
import type { Entity, FieldDeclaration } from "./entity.js";
import { type NewcomerField, withNewcomers } from "./newcomers.js";

export interface StoredField extends Pick<
  FieldDeclaration,
  "type" | "description" | "required" | "options" | "target"
> {
  name: string;
  /** Generated, so that no name from a user stands in SQL. */
  column: string;
}

/** A row of `custom_entities`. */
export interface StoredEntity {
  tag: string;
  name: string;
  description: string;
  ownership: Ownership;
  fields: StoredField[];
}

/** A custom entity has a table of its own, so everything that works on a declared entity works on it. */
export function customEntity(stored: StoredEntity, commonFields: readonly NewcomerField[]): Entity {
  const fields = stored.fields.map(({ name, column, ...declaration }) =>
    buildField(name, declaration, { column, inputName: name, key: column, notNull: false }),
  );
  const strings = fields.filter((field) => field.type === "STRING").map((field) => field.name);
  const title = strings.includes("name") ? ["name"] : strings.slice(0, 1);
  const entity = buildEntity(
    { ...stored, plural: stored.name, title },
    { kind: "custom", table: `custom_${stored.tag}`, tag: stored.tag, fields },
  );
  return withNewcomers(entity, commonFields);
}
