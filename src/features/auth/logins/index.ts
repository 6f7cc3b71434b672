import type { Authenticate } from "../../../graphql/context.js";
import type { Feature } from "../../../graphql/feature.js";
import type { Records } from "../../../records/records.js";
import type { IdentityConfig } from "./config.js";
import { Logins } from "./logins.js";
import { PasswordLinkResolver } from "./password-link-resolver.js";
import { pruneExpiredWhileServing } from "./pruning.js";
import { IdentityResolver } from "./resolver.js";
import { tokenAuthenticator } from "./tokens.js";

export function identity(records: Records, config: IdentityConfig): Feature & { authenticate: Authenticate } {
  return {
    resolvers: [
      new IdentityResolver(new Logins(records, config)),
      new PasswordLinkResolver(config.AMBIT_PASSWORD_LINK_SECONDS),
    ],
    attach: ({ app }) => pruneExpiredWhileServing(app, records.database),
    authenticate: tokenAuthenticator(records),
  };
}
