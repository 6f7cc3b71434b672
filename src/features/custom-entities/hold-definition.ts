import { isDeepStrictEqual } from "node:util";
import { sql } from "../../database/sql.js";
import { customEntity, type StoredEntity } from "../../records/entities/custom.js";
import type { Entity } from "../../records/entities/entity.js";
import { conflict } from "../../errors.js";
import type { Writer } from "../../records/writes/writer.js";

/**
 * Locks a custom entity's definition until the commit, so that values are never validated against an outdated one.
 * Throws if the fields have already changed since the request began.
 */
export async function holdDefinition({ db, viewer }: Writer, known: Entity): Promise<void> {
  if (known.kind !== "custom") return;
  const [stored] = await db.query<StoredEntity>(sql`select * from custom_entities where tag = ${known.tag} for share`);
  if (stored && isDeepStrictEqual(customEntity(stored, viewer.catalog.commonFields).fields, known.fields)) return;
  throw conflict("The entity's definition changed during this request. Try again.");
}
