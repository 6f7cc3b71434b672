import type { EntitySchema } from "@mikro-orm/core";
import { withOrm } from "../database/migrate.js";
import { quoted } from "../database/sql.js";

/** The statements that would make the database's tables match `schemas`. Other tables are left alone. */
export function missingStatements(url: string, schemas: EntitySchema[]): Promise<string[]> {
  const tables = schemas.map(({ meta }) => quoted(meta.tableName));
  const altersAnother = (line: string): boolean =>
    line.startsWith("alter table ") && !tables.some((table) => line.startsWith(`alter table ${table}`));
  return withOrm(url, { schemas }, async ({ schema }) => {
    const statements = await schema.getUpdateSchemaSQL({ wrap: false, dropTables: false });
    return statements.split("\n").filter((line) => line.trim() !== "" && !altersAnother(line));
  });
}
