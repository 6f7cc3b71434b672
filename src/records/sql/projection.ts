import type { Standing } from "../../access/scope.js";
import { join, raw, type Sql, sql } from "../../database/sql.js";
import { takesWorkflows } from "../entities/entity.js";
import { type Lens, masked } from "./lens.js";
import { ownerNameSql } from "./names.js";
import type { TableRow } from "./row.js";

/** Fields stand under `v0`, `v1`, … in the order of the entity. */
export interface RecordRow extends Standing, Record<`v${number}`, unknown> {
  id: string;
  organizationId: string | null;
  ownerId: string | null;
  ownerName: string | null;
  createdAt: string;
  updatedAt: string;
  version: number;
  steps?: Record<string, string> | null;
}

/** Selects a RecordRow from a viewable row. Hidden values are null before they leave the database. */
export function projection(lens: Lens, row: TableRow): Sql {
  const { entity } = row;
  return join([
    sql`${row.id}, ${row.organizationId} as "organizationId", ${row.ownerId} as "ownerId"`,
    sql`${ownerNameSql(entity.ownership, row.ownerId)} as "ownerName"`,
    sql`${row.column("created_at")} as "createdAt", ${row.column("updated_at")} as "updatedAt", ${row.column("version")}`,
    lens.standing(row),
    ...(takesWorkflows(entity) ? [row.column("steps")] : []),
    ...entity.fields.map((field, index) => sql`${masked(lens.field(row, field, "few"))} as ${raw(`v${index}`)}`),
  ]);
}
