import { backUp } from "../database/embedded/backup.js";
import { type Environment, readConfig } from "./config.js";
import { joinDatabase } from "./databases.js";

export async function backUpEmbedded(environment: Environment, target: string): Promise<void> {
  const config = readConfig(environment);
  if (config.DATABASE_URL !== undefined) {
    throw new Error("This backs up the embedded database, but DATABASE_URL is set. Back that one up with pg_dump.");
  }
  const postgres = await joinDatabase(config, false);
  try {
    await backUp(postgres.url, config.AMBIT_DATA_DIR, target);
  } finally {
    await postgres.stop();
  }
}
