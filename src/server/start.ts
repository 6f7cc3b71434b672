import { join } from "node:path";
import { DEMO_PASSWORD, seedDemo } from "../../seeds/demo/index.js";
import { demoTabs, PLAIN_TABS } from "../../seeds/graphiql-tabs.js";
import { seedFirstStart } from "../../seeds/first-start.js";
import { Database } from "../database/database.js";
import { startEmbeddedPostgres } from "../database/embedded/index.js";
import { migrate, type NamedMigration } from "../database/migrate.js";
import { MIGRATIONS } from "../database/migrations/index.js";
import { limitsOf } from "../graphql/limits/config.js";
import { generatePassword } from "../identity/passwords.js";
import type { Entity } from "../records/entities/entity.js";
import { DEFAULT_TUNING, type Tuning } from "../records/paging/page-shapes.js";
import { Records } from "../records/records.js";
import { type Config, type Environment, readConfig } from "./config.js";
import { BUILT_IN_ENTITIES } from "./features.js";
import { registerGraphiql } from "./graphiql/routes.js";
import { createApp } from "./http.js";

export interface ServerOptions {
  /** The settings, by the names of their variables. Default: `process.env`. */
  env?: Environment;
  /** Your own entities, from `defineEntity`. */
  entities?: readonly Entity[];
  /** Your own migrations, in order. They run after Ambit's. */
  migrations?: readonly NamedMigration[];
  /** Serves the demo company from a data folder of its own. DATABASE_URL is not used. */
  demo?: boolean;
  /** Called on the first start if AMBIT_ADMIN_PASSWORD is not set. Default: prints it. */
  onGeneratedPassword?: (password: string) => void;
}

/** For the project's own tests. */
export interface Probes {
  tuning?: Partial<Tuning>;
  onStatement?: (text: string) => void;
}

export interface RunningServer {
  url: string;
  /** Finishes the requests under way, then stops everything that was started. */
  stop(): Promise<void>;
}

export const demoDataDir = (config: Config): string => join(config.AMBIT_DATA_DIR, "demo");

export async function start(options: ServerOptions = {}, probes: Probes = {}): Promise<RunningServer> {
  const config = readConfig(options.env ?? process.env);
  const stops: (() => Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    for (const step of stops.splice(0).reverse()) await step();
  };
  try {
    let url = options.demo ? undefined : config.DATABASE_URL;
    if (url === undefined) {
      const embedded = await startEmbeddedPostgres({
        dataDir: options.demo ? demoDataDir(config) : config.AMBIT_DATA_DIR,
      });
      stops.push(() => embedded.stop());
      url = embedded.url;
    }
    await migrate(url, [...MIGRATIONS, ...(options.migrations ?? [])]);
    const database = new Database({ url, onStatement: probes.onStatement });
    stops.push(() => database.close());
    const records = new Records(database, [...BUILT_IN_ENTITIES, ...(options.entities ?? [])], {
      limits: limitsOf(config),
      tuning: { ...DEFAULT_TUNING, ...probes.tuning },
    });
    const app = await createApp(records, config, url);
    stops.push(() => app.close());
    await seed(records, config, options);
    await registerGraphiql(app, { tabs: options.demo ? await demoTabs(database) : PLAIN_TABS });
    return { url: await app.listen({ port: config.PORT, host: config.HOST }), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function seed(records: Records, config: Config, options: ServerOptions): Promise<void> {
  const { demo, onGeneratedPassword = printPassword } = options;
  const given = config.AMBIT_ADMIN_PASSWORD ?? (demo ? DEMO_PASSWORD : undefined);
  const password = given ?? generatePassword();
  const isFirstStart = await seedFirstStart(records, password, demo ? seedDemo : undefined);
  if (isFirstStart && given === undefined) onGeneratedPassword(password);
}

function printPassword(password: string): void {
  console.log(`Created the user admin. This is shown only once.\nPassword: ${password}`);
}
