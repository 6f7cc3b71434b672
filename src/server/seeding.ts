import { DEMO_PASSWORD, seedDemo } from "../../seeds/demo/index.js";
import { isSeeded, seedFirstStart } from "../../seeds/first-start.js";
import { Database } from "../database/database.js";
import { generatePassword } from "../features/directory/passwords.js";
import { DEFAULT_RECORD_LIMITS } from "../records/limits.js";
import { Records } from "../records/records.js";
import type { Config } from "./config.js";

/** Fills an empty database. Gives the administrator's password if it was generated just now. */
export async function seed(url: string, served: Records, config: Config, demo: boolean): Promise<string | undefined> {
  if (await isSeeded(served.database)) return undefined;
  // Neither the statement timeout nor limits that were set low may get in the way.
  const database = new Database({ url });
  try {
    // A hook that refused the first administrator would leave a server that nobody can log in to.
    const settings = { ...served.settings, limits: DEFAULT_RECORD_LIMITS, hooks: undefined };
    const records = new Records(database, served.declared, settings);
    const given = config.AMBIT_ADMIN_PASSWORD ?? (demo ? DEMO_PASSWORD : undefined);
    const password = given ?? generatePassword();
    const isFirstStart = await seedFirstStart(records, password, demo ? seedDemo : undefined);
    return isFirstStart && given === undefined ? password : undefined;
  } finally {
    await database.close();
  }
}
