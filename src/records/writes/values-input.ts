import { AmbitError, badInput } from "../../errors.js";
import { type Entity, fieldOf } from "../entities/entity.js";
import type { FieldInput } from "./field-input.js";

// In a JSON object of values, and in the errors about it, a reference goes by its name. The writer calls it `<name>Id`.

export function inputFromValues(entity: Entity, values: unknown): FieldInput {
  if (typeof values !== "object" || values === null || Array.isArray(values)) {
    throw badInput("values", "values must be an object of values by field name.");
  }
  const misplaced = ["ownerId", "organizationId"].find((name) => name in values);
  if (misplaced) throw badInput(misplaced, `${misplaced} is not a field, so it does not belong in values.`);
  return Object.fromEntries<unknown>(
    Object.entries(values).map(([name, value]) => [fieldOf(entity, name)?.inputName ?? name, value]),
  );
}

/** Runs a write of such values, and puts its errors into their terms. */
export async function withValueNames<T>(entity: Entity, write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    if (!(error instanceof AmbitError)) throw error;
    const references = entity.fields.filter(({ type }) => type === "REFERENCE");
    const plain = (word: string): string => references.find(({ inputName }) => inputName === word)?.name ?? word;
    const { code, message, field, index } = error;
    throw new AmbitError(code, message.replace(/\w+/g, plain), field && plain(field), index);
  }
}
