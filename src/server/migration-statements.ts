import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbeddedPostgres } from "../database/embedded/index.js";
import { migrate, type NamedMigration } from "../database/migrate.js";
import { quoted } from "../database/sql.js";
import { dropTriggersSql } from "../inspection/counts/triggers.js";
import type { Entity } from "../records/entities/entity.js";
import { ormSchemas } from "../records/entities/orm-schemas.js";
import { missingStatements } from "./missing-statements.js";

/** What the next migration must do for the tables to match the entities, found on a throwaway database. */
export async function statementsToAdd(
  entities: readonly Entity[],
  migrations: readonly NamedMigration[],
): Promise<string[]> {
  const dataDir = await mkdtemp(join(tmpdir(), "ambit-"));
  try {
    const postgres = await startEmbeddedPostgres({ dataDir });
    try {
      await migrate(postgres.url, migrations);
      const statements = await missingStatements(postgres.url, ormSchemas(entities));
      const reowned = entities.filter((entity) => statements.some((line) => changesOwnership(line, entity)));
      return [...reowned.flatMap(dropTriggersSql), ...statements];
    } finally {
      await postgres.stop();
    }
  } finally {
    await rm(dataDir, { recursive: true, force: true });
  }
}

const changesOwnership = (statement: string, { table }: Entity): boolean =>
  statement.startsWith(`alter table ${quoted(table)}`) &&
  /(drop|alter) column "(owner|organization)_id"/.test(statement);
