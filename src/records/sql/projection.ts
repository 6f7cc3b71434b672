import type { Relationship } from "../../access/scope.js";
import { identifier, join, type Sql, sql } from "../../database/sql.js";
import { takesWorkflows } from "../entities/entity.js";
import { type AccessSql, masked } from "./access-sql.js";
import { ownerNameSql } from "./names.js";
import type { TableRow } from "./row.js";

/** A record as it is selected. Its fields are named `v0`, `v1`, … in the order in which the entity lists them. */
export interface RecordRow extends Relationship, Record<`v${number}`, unknown> {
  id: string;
  organizationId: string | null;
  ownerId: string | null;
  ownerName: string | null;
  createdAt: string;
  updatedAt: string;
  version: number;
  steps?: Record<string, string> | null;
}

/**
 * The names of the fields and system fields that a reader will ask for, on any entity. Records that are read this way
 * have no others, and no relationship.
 */
export type SelectedFields = ReadonlySet<string>;

/** Put into SelectedFields if the reader will ask for cursors. No field can have this name. */
export const CURSOR = "(cursor)";

/** Put into SelectedFields if the reader will ask whether the list has more pages. */
export const MORE = "(more)";

/** Put into SelectedFields if the reader will ask for a list's `totalCount`. */
export const COUNT = "(total)";

/** Put into SelectedFields if the reader will ask for the owner's record. */
export const OWNER = "(owner)";

/**
 * Selects a RecordRow from a viewable row. Hidden values are null before they leave the database. `prefix` starts each
 * column's name, and can only be given together with `wanted`.
 */
export function projection(accessSql: AccessSql, row: TableRow, wanted?: SelectedFields, prefix = ""): Sql {
  const { entity } = row;
  const columns = [prefix ? sql`${row.id} as ${identifier(`${prefix}id`)}` : row.id];
  const add = (name: string, value: () => Sql, as = name): void => {
    if (!wanted || wanted.has(name)) columns.push(sql`${value()} as ${identifier(prefix + as)}`);
  };
  add("organizationId", () => row.organizationId);
  add(wanted?.has(OWNER) ? OWNER : "ownerId", () => row.ownerId, "ownerId");
  add("ownerName", () => ownerNameSql(entity.ownership, row.ownerId));
  add("createdAt", () => row.column("created_at"));
  add("updatedAt", () => row.column("updated_at"));
  add("version", () => row.column("version"));
  entity.fields.forEach((field, index) =>
    add(field.name, () => masked(accessSql.field(row, field, "few")), `v${index}`),
  );
  if (!wanted) columns.push(accessSql.relationship(row), ...(takesWorkflows(entity) ? [row.column("steps")] : []));
  return join(columns);
}
