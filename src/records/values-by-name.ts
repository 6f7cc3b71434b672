import type { Value } from "./entities/entity.js";
import type { VisibleRecord } from "./visible-record.js";

/** Every field as the viewer reads it. A reference is an id, and null where its target is hidden. */
export async function valuesByName(record: VisibleRecord): Promise<Record<string, Value>> {
  const entries = record.entity.fields.map(async (field): Promise<[string, Value]> => {
    const value = field.type === "REFERENCE" ? (await record.reference(field))?.id : record.value(field.name);
    return [field.name, value ?? null];
  });
  return Object.fromEntries(await Promise.all(entries));
}
