import { LRUCache } from "lru-cache";
import type { SignOnProvider } from "../../../seeds/console-settings.js";
import { isTrustedUrl } from "../../features/auth/logins/addresses.js";
import type { IdentityConfig } from "../../features/auth/logins/config.js";
import { discover } from "../../features/auth/single-sign-on/discovery.js";

const KEPT_MS = 10 * 60 * 1000;

/** Gives a function that finds the provider's endpoints, or nothing if single sign-on is not set up. */
export function providerFinder(config: IdentityConfig): (() => Promise<SignOnProvider>) | undefined {
  const { AMBIT_OIDC_ISSUER: issuer, AMBIT_OIDC_AUDIENCE: [clientId] = [], AMBIT_OIDC_SUBJECT_CLAIM: claim } = config;
  if (!issuer || !clientId) return undefined;
  // Providers send claims other than `sub` only if a scope asks for them.
  const scope = claim === "sub" ? "openid" : "openid profile email";
  // Anyone can open the page, so its visits share one fetch.
  const cache = new LRUCache<string, SignOnProvider>({
    max: 1,
    ttl: KEPT_MS,
    async fetchMethod() {
      const { authorization_endpoint: authorizationUrl = "", token_endpoint: tokenUrl = "" } = await discover(issuer);
      if ([authorizationUrl, tokenUrl].every(isTrustedUrl))
        return { issuer, clientId, scope, authorizationUrl, tokenUrl };
      throw new Error("The provider must name an authorization endpoint and a token endpoint, both over https.");
    },
  });
  return () => cache.forceFetch(issuer);
}
