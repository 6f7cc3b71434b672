import { z } from "zod";

export const PROVIDER_TIMEOUT_MS = 5000;

// Only the console uses the two endpoints, so a provider that just publishes keys may leave them out.
const Discovery = z.object({
  issuer: z.string(),
  jwks_uri: z.string(),
  authorization_endpoint: z.string().optional().catch(undefined),
  token_endpoint: z.string().optional().catch(undefined),
});

/** Fetches what an OpenID Connect provider says of itself. */
export async function discover(issuerUrl: string): Promise<z.infer<typeof Discovery>> {
  const location = `${issuerUrl.replace(/\/$/, "")}/.well-known/openid-configuration`;
  const response = await fetch(location, { redirect: "error", signal: AbortSignal.timeout(PROVIDER_TIMEOUT_MS) });
  const body = await response.text();
  if (!response.ok) throw new Error(`${location} answered ${response.status}.`);
  const found = Discovery.parse(JSON.parse(body));
  if (found.issuer === issuerUrl) return found;
  throw new Error(`AMBIT_OIDC_ISSUER must be exactly what the provider says: ${found.issuer}`);
}
