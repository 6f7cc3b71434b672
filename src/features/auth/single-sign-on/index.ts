import type { Feature } from "../../../graphql/feature.js";
import type { IdentityConfig } from "../logins/config.js";
import { Logins } from "../logins/logins.js";
import type { Records } from "../../../records/records.js";
import { Exchange } from "./exchange.js";
import { Issuer } from "./issuer.js";
import { SingleSignOnResolver } from "./resolver.js";

export function singleSignOn(records: Records, config: IdentityConfig): Feature {
  const issuer = Issuer.configured(config);
  const exchange = new Exchange(records.database, new Logins(records, config), issuer);
  return {
    resolvers: [new SingleSignOnResolver(exchange, issuer?.url)],
    attach: ({ app }) => {
      if (issuer) issuer.onFault = (err) => app.log.warn({ err }, "the identity provider cannot be used");
    },
  };
}
