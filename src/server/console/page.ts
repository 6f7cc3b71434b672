import type { ConsoleSettings } from "../../../seeds/console-settings.js";

export interface Bundle {
  script: string;
  stylesheet: string;
}

/**
 * Scripts, styles and requests stay on this server. The component library writes its theme into a style element, which
 * the nonce allows. Only the sign-on page may also call the identity provider.
 */
export function contentSecurityPolicy(nonce: string, { provider }: ConsoleSettings): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    provider ? `connect-src 'self' ${new URL(provider.tokenUrl).origin}` : "connect-src 'self'",
    "img-src 'self' data:",
    "base-uri 'self'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/** `depth` is the number of folders between the console's root and this page. The base is relative, so any prefix works. */
export function renderPage(bundle: Bundle, settings: ConsoleSettings, nonce: string, depth: number): string {
  const data = JSON.stringify(settings).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <base href="${"../".repeat(depth) || "./"}">
    <title>Ambit</title>
    <link rel="icon" href="assets/icon.svg">
    <link rel="stylesheet" href="assets/${bundle.stylesheet}">
    <script type="application/json" id="settings" nonce="${nonce}">${data}</script>
    <script type="module" src="assets/${bundle.script}"></script>
  </head>
  <body>
    <div id="console"></div>
    <noscript>The console needs JavaScript.</noscript>
  </body>
</html>
`;
}
