import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbeddedPostgres } from "../database/embedded/index.js";
import { migrate, type NamedMigration } from "../database/migrate.js";
import type { Entity } from "../records/entities/entity.js";
import type { OrmSettings } from "../records/entities/orm-schemas.js";
import { missingStatements } from "./missing-statements.js";

/** What the next migration must do for the tables to match the entities, found on a throwaway database. */
export async function statementsToAdd(
  entities: readonly Entity[],
  migrations: readonly NamedMigration[],
  orm?: OrmSettings,
): Promise<string[]> {
  const dataDir = await mkdtemp(join(tmpdir(), "ambit-"));
  try {
    const postgres = await startEmbeddedPostgres({ dataDir });
    try {
      await migrate(postgres.url, migrations);
      return await missingStatements(postgres.url, entities, orm);
    } finally {
      await postgres.stop();
    }
  } finally {
    await rm(dataDir, { recursive: true, force: true });
  }
}
