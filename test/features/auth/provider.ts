import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import Provider from "oidc-provider";

export const CLIENT_ID = "ambit";
const CLIENT_SECRET = "a secret for tests";

export async function newKey() {
  const { privateKey } = await generateKeyPair("RS256", { extractable: true });
  const kid = randomUUID();
  return { kid, privateKey, jwk: { ...(await exportJWK(privateKey)), kid } };
}

/** A real OpenID Connect provider on loopback, whose login page lets in whoever `login_hint` names. */
export async function startProvider() {
  let handle: RequestListener;
  const http = createServer((request, response) => (self.fault ?? handle)(request, response)).listen(0, "127.0.0.1");
  await once(http, "listening");
  const url = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  const callback = `${url}/callback`;

  const publicClients = [];

  const self = {
    url,
    key: undefined as Awaited<ReturnType<typeof newKey>>,
    /** Answers in place of the provider while it is set. */
    fault: undefined as RequestListener | undefined,

    /** Registers a client without a secret, as the console is. The provider then insists on PKCE. */
    addPublicClient(clientId: string, redirectUri: string) {
      publicClients.push({ client_id: clientId, redirect_uris: [redirectUri], token_endpoint_auth_method: "none" });
      return self.rotate();
    },

    /** Who logs in where there is no `login_hint`. Without one, the login is declined. */
    visitor: undefined as string | undefined,

    /** Signs with a new key, and withdraws the old one. */
    async rotate() {
      self.key = await newKey();
      const provider = new Provider(url, {
        clients: [{ client_id: CLIENT_ID, client_secret: CLIENT_SECRET, redirect_uris: [callback] }, ...publicClients],
        clientBasedCORS: (_, origin, client) => client.redirectUris.some((uri) => new URL(uri).origin === origin),
        jwks: { keys: [self.key.jwk] },
        cookies: { keys: ["a key for tests"] },
        features: { devInteractions: { enabled: false } },
        ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
        findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
      });
      const standard = provider.callback();
      handle = async (request, response) => {
        if (!request.url.startsWith("/interaction/")) return standard(request, response);
        const { params } = await provider.interactionDetails(request, response);
        const accountId = params.login_hint ?? self.visitor;
        if (!accountId) return provider.interactionFinished(request, response, { error: "access_denied" });
        const grant = new provider.Grant({ accountId, clientId: params.client_id });
        grant.addOIDCScope("openid");
        await provider.interactionFinished(request, response, {
          login: { accountId },
          consent: { grantId: await grant.save() },
        });
      };
    },

    /** By the authorization code flow. */
    async idToken(subject: string): Promise<string> {
      const query = {
        client_id: CLIENT_ID,
        response_type: "code",
        scope: "openid",
        redirect_uri: callback,
        login_hint: subject,
      };
      let next = new URL(`${url}/auth?${new URLSearchParams(query)}`);
      const cookies: string[] = [];
      while (!next.href.startsWith(callback)) {
        const response = await fetch(next, { redirect: "manual", headers: { cookie: cookies.join("; ") } });
        if (response.status !== 303) throw new Error(await response.text());
        cookies.unshift(...response.headers.getSetCookie().map((cookie) => cookie.split(";")[0]));
        next = new URL(response.headers.get("location"), url);
      }
      const response = await fetch(`${url}/token`, {
        method: "POST",
        headers: { authorization: `Basic ${btoa(`${CLIENT_ID}:${encodeURIComponent(CLIENT_SECRET)}`)}` },
        body: new URLSearchParams({
          grant_type: "authorization_code",
          code: next.searchParams.get("code"),
          redirect_uri: callback,
        }),
      });
      return (await response.json()).id_token;
    },

    claims: (claims: object) => {
      const iat = Math.floor(Date.now() / 1000);
      return { iss: url, aud: CLIENT_ID, iat, exp: iat + 600, ...claims };
    },

    /** A token that the provider would not issue. */
    mint: (claims: object, { kid, privateKey } = self.key, alg = "RS256", typ?: string) =>
      new SignJWT(self.claims(claims)).setProtectedHeader({ alg, kid, typ }).sign(privateKey),

    stop: () => new Promise((resolve) => http.close(resolve).closeAllConnections()),
  };
  await self.rotate();
  return self;
}
