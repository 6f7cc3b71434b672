import * as oauth from "oauth4webapi";
import { request } from "../api/client.js";
import { setToken } from "../api/token.js";
import { LogInWithJwtDocument } from "../generated/graphql.js";
import { consoleRoot, settings, type SignOnProvider } from "../settings.js";

/** What this tab remembers while the browser is at the provider. */
interface Attempt {
  state: string;
  nonce: string;
  verifier: string;
  /** The console's page to show afterwards. */
  next: string;
}

const KEY = "ambit:sign-on";
const redirectUri = new URL("sign-on", consoleRoot).href;

/** Takes the next step of the authorization code flow with PKCE, and gives the URL at which the browser goes on. */
export async function continueSignOn(parameters: URLSearchParams): Promise<string> {
  const { hasSignOn, provider } = settings;
  if (!hasSignOn) throw new Error("Single sign-on is not set up on this server.");
  if (!provider) throw new Error("The identity provider cannot be reached right now. Try again later.");
  // Browsers offer the hash function for PKCE only there.
  if (!isSecureContext) throw new Error("Single sign-on needs the console to be served over https.");
  const isAnswer = parameters.has("code") || parameters.has("error");
  return isAnswer ? finish(provider, parameters) : begin(provider, parameters.get("next") ?? "/");
}

async function begin({ authorizationUrl, clientId, scope }: SignOnProvider, next: string): Promise<string> {
  const attempt: Attempt = {
    state: oauth.generateRandomState(),
    nonce: oauth.generateRandomNonce(),
    verifier: oauth.generateRandomCodeVerifier(),
    next,
  };
  sessionStorage.setItem(KEY, JSON.stringify(attempt));
  const url = new URL(authorizationUrl);
  const query = {
    response_type: "code",
    client_id: clientId,
    redirect_uri: redirectUri,
    scope,
    state: attempt.state,
    nonce: attempt.nonce,
    code_challenge: await oauth.calculatePKCECodeChallenge(attempt.verifier),
    code_challenge_method: "S256",
  };
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  return url.href;
}

async function finish(provider: SignOnProvider, parameters: URLSearchParams): Promise<string> {
  const attempt = JSON.parse(sessionStorage.getItem(KEY) ?? "null") as Attempt | null;
  sessionStorage.removeItem(KEY);
  // Otherwise a link could log its reader in as whoever made it.
  if (attempt?.state !== parameters.get("state")) throw new Error("This login was not started in this tab.");
  const jwt = await fetchIdToken(provider, parameters, attempt).catch((error: Error) => {
    throw new Error(`The identity provider did not log you in: ${reasonOf(error)}`);
  });
  const { loginWithJwt } = await request(LogInWithJwtDocument, { jwt }, { token: null });
  setToken(loginWithJwt.token);
  // `next` came from a URL, so it must not lead out of the console.
  const { href } = new URL(`.${attempt.next}`, consoleRoot);
  return href.startsWith(consoleRoot.href) ? href : consoleRoot.href;
}

async function fetchIdToken(provider: SignOnProvider, parameters: URLSearchParams, attempt: Attempt): Promise<string> {
  const server = { issuer: provider.issuer, token_endpoint: provider.tokenUrl };
  // The server checks the token's times, by a clock that is more likely to be right than the browser's.
  const client = { client_id: provider.clientId, [oauth.clockTolerance]: 24 * 60 * 60 };
  const answer = oauth.validateAuthResponse(server, client, parameters, attempt.state);
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    client,
    oauth.None(),
    answer,
    redirectUri,
    attempt.verifier,
    // The server has refused http already, except on loopback.
    { [oauth.allowInsecureRequests]: true },
  );
  const tokens = await oauth.processAuthorizationCodeResponse(server, client, response, {
    expectedNonce: attempt.nonce,
    requireIdToken: true,
  });
  return tokens.id_token!;
}

function reasonOf(error: Error): string {
  const isRefusal = error instanceof oauth.AuthorizationResponseError || error instanceof oauth.ResponseBodyError;
  return isRefusal ? (error.error_description ?? error.error) : error.message;
}
