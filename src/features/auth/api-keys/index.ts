import type { Authenticate } from "../../../graphql/context.js";
import type { Feature } from "../../../graphql/feature.js";
import type { IdentityConfig } from "../logins/config.js";
import type { Records } from "../../../records/records.js";
import { keyAuthenticator, KEY_PREFIX } from "./authenticate.js";
import { ApiKeyResolver } from "./resolver.js";

/** `otherwise` authenticates the bearer tokens that are not API keys. */
export function apiKeys(
  records: Records,
  otherwise: Authenticate,
  config: IdentityConfig,
): Feature & { authenticate: Authenticate } {
  const byKey = keyAuthenticator(records);
  return {
    resolvers: [new ApiKeyResolver(config.AMBIT_API_KEY_MAX_DAYS)],
    authenticate: (token) => (token.startsWith(KEY_PREFIX) ? byKey(token) : otherwise(token)),
  };
}
