import { isDeepStrictEqual } from "node:util";
import { sql } from "../../database/sql.js";
import { conflict } from "../../errors.js";
import { storedFieldsOf, type StoredField } from "../entities/custom.js";
import type { Entity } from "../entities/entity.js";
import type { Writer } from "./writer.js";

const confirmed = new WeakMap<Writer, Set<string>>();

/**
 * Fails if the entity's run-time fields have changed since the request began, because its values were then checked by
 * rules that no longer hold. Call it after a statement on the entity's table: a change of definition needs that table to
 * itself, so none can commit between this check and the end of the transaction.
 */
export async function requireCurrentDefinition(writer: Writer, entity: Entity): Promise<void> {
  const known = storedFieldsOf(entity, writer.viewer.catalog.definitions);
  if (known.length === 0 || confirmed.get(writer)?.has(entity.key)) return;
  const [stored] = await writer.db.query<{ fields: StoredField[] }>(
    entity.kind === "custom"
      ? sql`select fields from custom_entities where tag = ${entity.tag}`
      : sql`select fields from ambit__added_fields where entity = ${entity.key}`,
    { prepare: true },
  );
  if (!isDeepStrictEqual(stored?.fields, known)) {
    throw conflict("The entity's definition changed during this request. Try again.");
  }
  confirmed.set(writer, (confirmed.get(writer) ?? new Set<string>()).add(entity.key));
}
