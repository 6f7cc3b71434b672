import { raw, type Sql, sql } from "../../../database/sql.js";
import { PRIMARY_POSITION, type WalPosition } from "../../../database/wal-position.js";
import type { Records } from "../../../records/records.js";
import type { Versions, Viewer } from "../../../records/viewer/viewer.js";

export interface Positioned extends Versions {
  position: WalPosition | null;
}

/** A column for the statement that checks a token or a key. It costs nothing unless there are replicas. */
export const positionColumn = ({ settings }: Records): Sql =>
  sql`${settings.replicas ? PRIMARY_POSITION : raw("null")} as position`;

/**
 * How far a replica must have come to serve this viewer. If their rights were read after a later change, a replica at
 * the token's position would pair new rights with old data, so there is no position and the primary serves them.
 */
export function readPosition(row: Positioned, viewer: Viewer): WalPosition | null {
  return viewer.version === row.version && viewer.catalog.version === row.definitionsVersion ? row.position : null;
}
