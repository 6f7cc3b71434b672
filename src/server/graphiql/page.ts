import type { GraphiqlTab } from "../../../seeds/graphiql-tabs.js";

/** The editor sets styles inline and its fonts are data URLs. Scripts and requests stay on this server. */
export const contentSecurityPolicy = [
  "default-src 'none'",
  "script-src 'self'",
  "worker-src 'self'",
  "connect-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "font-src data:",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

export interface PageOptions {
  tabs: GraphiqlTab[];
  /** Whether to link to the console. */
  hasConsole?: boolean;
}

/** Addresses are relative, so that the page also works behind a proxy that adds a prefix. */
export function renderPage({ tabs, hasConsole = false }: PageOptions): string {
  const data = JSON.stringify(tabs).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Ambit</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="graphiql/main.css">
    <script type="application/json" id="default-tabs">${data}</script>
    <script type="module" src="graphiql/main.js"></script>
  </head>
  <body>
    <div id="graphiql" data-has-console="${hasConsole}"></div>
    <noscript>GraphiQL needs JavaScript. The API is at /graphql.</noscript>
  </body>
</html>
`;
}
