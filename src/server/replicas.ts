import type { FastifyBaseLogger } from "fastify";
import type { Database, DatabaseOptions } from "../database/database.js";
import { Replicas } from "../database/replicas.js";
import { withExplicitSslMode } from "../database/tls.js";

/** Each replica gets a pool with the primary's settings. A replica that cannot be used does not stop the start. */
export function connectReplicas(
  primary: Database,
  urls: readonly string[],
  settings: Omit<DatabaseOptions, "url">,
  log: FastifyBaseLogger,
): Replicas {
  const options = urls.map((url) => ({ ...settings, url: withExplicitSslMode(url) }));
  return new Replicas(primary, options, (replica, state, reason) => {
    if (state === "down") log.warn({ replica, reason }, "a replica is down, so its reads go elsewhere");
    else log.info({ replica }, `a replica is ${state}`);
  });
}
