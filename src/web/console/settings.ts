/** What the server writes into the page. */
export interface Settings {
  demoLogins: { username: string; password: string; fullName: string; role: string; sees: string }[];
  hasSignOn: boolean;
  /** Only on the sign-on page, and only if the provider answers. */
  provider?: SignOnProvider;
}

export interface SignOnProvider {
  issuer: string;
  clientId: string;
  scope: string;
  authorizationUrl: string;
  tokenUrl: string;
}

const element = document.getElementById("settings") as HTMLScriptElement;

export const settings = JSON.parse(element.textContent) as Settings;

/** Lets a style element pass the content security policy. */
export const styleNonce = element.nonce ?? "";

/** The console's own root, such as `/console/`, with whatever prefix the server is mounted under. */
export const consoleRoot = new URL(document.baseURI);

/** A URL on the server, beside the console: `graphql`, `import/Account`, or "" for GraphiQL. */
export const serverUrl = (path: string): URL => new URL(`../${path}`, consoleRoot);
