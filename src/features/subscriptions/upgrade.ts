import type { IncomingMessage, Server, ServerOptions } from "node:http";
import type { Duplex } from "node:stream";

export type Upgrade = (request: IncomingMessage, connection: Duplex, head: Buffer) => void;

interface UpgradeChoice {
  shouldUpgradeCallback?: (request: IncomingMessage) => boolean;
}

export const isWebSocketRequest = ({ url, headers }: IncomingMessage, prefix = ""): boolean =>
  url?.split("?")[0] === `${prefix}/graphql` && headers.upgrade?.toLowerCase() === "websocket";

/**
 * For `http.createServer`. With these, Node serves a request that offers any other upgrade as an ordinary one, such as
 * the `Upgrade: h2c` that Java's client sends by default.
 */
export const UPGRADE_OPTIONS: ServerOptions & UpgradeChoice = {
  shouldUpgradeCallback: (request) => isWebSocketRequest(request),
};

/** Hands the requests for a WebSocket at /graphql to `accept`. */
export function onWebSocketRequest(server: Server, accept: Upgrade): void {
  server.on("upgrade", (request, connection, head) => {
    if (isWebSocketRequest(request)) accept(request, connection, head);
    else serveWithoutUpgrade(server, request, connection, head);
  });
}

/** Passes the requests for a WebSocket at `<prefix>/graphql` from an application's server to Ambit's own. */
export function forwardWebSocketRequests(outer: Server & UpgradeChoice, prefix: string, inner: Server): void {
  const hasOtherListeners = (): boolean => outer.listenerCount("upgrade") > 1;
  const decide = outer.shouldUpgradeCallback?.bind(outer);
  if (decide) {
    outer.shouldUpgradeCallback = (request) =>
      isWebSocketRequest(request, prefix) || (hasOtherListeners() && decide(request));
  }
  outer.on("upgrade", (request, connection, head) => {
    if (isWebSocketRequest(request, prefix)) {
      // The application's other listeners must still see the URL as it came.
      inner.emit("upgrade", Object.create(request, { url: { value: "/graphql" } }), connection, head);
    } else if (!hasOtherListeners()) serveWithoutUpgrade(outer, request, connection, head);
  });
}

/**
 * A Node that lacks `shouldUpgradeCallback`, such as 20, hands over every request that offers an upgrade. Such a request
 * goes back to the server as it came, without the offer. This would hang on Node 26, where the body is not in `head`.
 */
function serveWithoutUpgrade(server: Server, request: IncomingMessage, connection: Duplex, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && !/^(upgrade|connection)$/i.test(name) ? `${name}: ${rawHeaders[index + 1]}` : [],
  );
  // Handing the connection back adds listeners to it each time, so we close it after this request.
  const lines = [`${method} ${url} HTTP/${httpVersion}`, ...headers, "Connection: close", "", ""];
  connection.unshift(Buffer.concat([Buffer.from(lines.join("\r\n"), "latin1"), head]));
  server.emit("connection", connection);
}
