import { z } from "zod";
import { limitVariables } from "./limit-variables.js";
import { wholeNumber } from "../features/variables.js";
import { deletedVariables } from "../features/deleted-records/config.js";
import { historyVariables } from "../features/history/config.js";
import { identityVariables } from "../features/auth/logins/config.js";
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from "../features/directory/passwords.js";
import { liveVariables } from "../features/subscriptions/config.js";
import { transferVariables } from "../features/import-export/config.js";
import { addressRanges, origins, postgresUrl, postgresUrls } from "./network-variables.js";

const HOUR_MS = 60 * 60 * 1000;
const LOG_LEVELS = ["silent", "error", "warn", "info", "debug"] as const;
const passwordLength = `must have ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters`;

const variables = z.object({
  PORT: wholeNumber(4000, 0, 65_535),
  HOST: z.string().default("127.0.0.1"),
  DATABASE_URL: postgresUrl.optional(),
  DATABASE_DIRECT_URL: postgresUrl.optional(),
  DATABASE_REPLICA_URLS: postgresUrls.optional(),
  AMBIT_DATABASE_POOL_SIZE: wholeNumber(10, 2, 1000),
  AMBIT_DATABASE_CONNECT_TIMEOUT_MS: wholeNumber(5000, 1, HOUR_MS),
  AMBIT_STATEMENT_TIMEOUT_MS: wholeNumber(30_000, 0, 24 * HOUR_MS),
  AMBIT_DATA_DIR: z.string().default(".ambit"),
  AMBIT_ADMIN_PASSWORD: z
    .string()
    .min(MIN_PASSWORD_LENGTH, passwordLength)
    .max(MAX_PASSWORD_LENGTH, passwordLength)
    .optional(),
  AMBIT_LOG_LEVEL: z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(", ")}`).default("info"),
  AMBIT_METRICS_TOKEN: z
    .string()
    .regex(/^[!-~]{16,}$/, "must have 16 or more ASCII characters, and no spaces")
    .optional(),
  AMBIT_CORS_ORIGINS: origins.optional(),
  AMBIT_TRUSTED_PROXIES: addressRanges.optional(),
  AMBIT_CONSOLE: z.enum(["on", "off"], "must be on or off").default("on"),
  AMBIT_SHUTDOWN_SECONDS: wholeNumber(20, 0, 3600),
  ...limitVariables.shape,
  ...identityVariables.shape,
  ...historyVariables.shape,
  ...deletedVariables.shape,
  ...liveVariables.shape,
  ...transferVariables.shape,
});

export type Config = z.infer<typeof variables>;
export type Environment = Readonly<Record<string, string | undefined>>;

/** An empty variable counts as unset. The error names variables and never their values, which may be secret. */
export function readConfig(environment: Environment): Config {
  const result = variables.safeParse(Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));
  if (!result.success) {
    const problems = result.error.issues.map(({ path, message }) => `${path.join(".")} ${message}.`.trim());
    throw new Error([...new Set(problems)].join(" "));
  }
  for (const name of ["DATABASE_DIRECT_URL", "DATABASE_REPLICA_URLS"] as const) {
    if (result.data[name] !== undefined && result.data.DATABASE_URL === undefined) {
      throw new Error(`${name} is set, so DATABASE_URL must be set too.`);
    }
  }
  return result.data;
}
