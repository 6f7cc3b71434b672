import type { Authenticate } from "../graphql/context.js";
import type { Feature } from "../graphql/feature.js";
import type { IdentityConfig } from "../identity/config.js";
import type { Records } from "../records/records.js";

export function apiKeys(
  _records: Records,
  otherwise: Authenticate,
  _config?: IdentityConfig,
): Feature & { authenticate: Authenticate } {
  return { authenticate: otherwise };
}
