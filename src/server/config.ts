import { z } from "zod";
import { limitVariables } from "../graphql/limits/config.js";
import { wholeNumber } from "../graphql/variables.js";
import { historyVariables } from "../history/config.js";
import { identityVariables } from "../identity/config.js";
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from "../identity/passwords.js";
import { liveVariables } from "../live/config.js";
import { transferVariables } from "../transfer/config.js";

const postgresUrl = z
  .string()
  .regex(/^postgres(ql)?:\/\//, "must be a URL such as postgres://user:password@host/ambit");
const passwordLength = `must have ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters`;

const variables = z.object({
  PORT: wholeNumber(4000, 0, 65_535),
  HOST: z.string().default("127.0.0.1"),
  DATABASE_URL: postgresUrl.optional(),
  AMBIT_DATA_DIR: z.string().default(".ambit"),
  AMBIT_ADMIN_PASSWORD: z
    .string()
    .min(MIN_PASSWORD_LENGTH, passwordLength)
    .max(MAX_PASSWORD_LENGTH, passwordLength)
    .optional(),
  AMBIT_LOG_LEVEL: z.enum(["silent", "error", "warn", "info", "debug"]).default("info"),
  ...limitVariables.shape,
  ...identityVariables.shape,
  ...historyVariables.shape,
  ...liveVariables.shape,
  ...transferVariables.shape,
});

export type Config = z.infer<typeof variables>;
export type Environment = Readonly<Record<string, string | undefined>>;

/** An empty variable counts as unset. The error names variables and never their values, which may be secret. */
export function readConfig(environment: Environment): Config {
  const result = variables.safeParse(Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));
  if (result.success) return result.data;
  throw new Error(result.error.issues.map(({ path, message }) => `${path.join(".")} ${message}.`).join(" "));
}
