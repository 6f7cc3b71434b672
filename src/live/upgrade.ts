import type { IncomingMessage, Server } from "node:http";
import type { Duplex } from "node:stream";

export type Upgrade = (request: IncomingMessage, connection: Duplex, head: Buffer) => void;

/** Hands the requests for a WebSocket at `path` to `accept`. */
export function onWebSocketRequest(server: Server, path: string, accept: Upgrade): void {
  server.on("upgrade", (request, connection, head) => {
    const isWanted = request.url?.split("?")[0] === path && request.headers.upgrade?.toLowerCase() === "websocket";
    if (isWanted) accept(request, connection, head);
    else serveWithoutUpgrade(server, request, connection, head);
  });
}

/**
 * Once anything listens for upgrades, Node hands it every request that offers one, such as the `Upgrade: h2c` that
 * Java's client sends by default. Such a request goes back to the server as it came, without the offer.
 */
function serveWithoutUpgrade(server: Server, request: IncomingMessage, connection: Duplex, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && !/^(upgrade|connection)$/i.test(name) ? `${name}: ${rawHeaders[index + 1]}` : [],
  );
  // Each return to the server adds listeners to the connection, so it is not kept.
  const lines = [`${method} ${url} HTTP/${httpVersion}`, ...headers, "Connection: close", "", ""];
  connection.unshift(Buffer.concat([Buffer.from(lines.join("\r\n"), "latin1"), head]));
  server.emit("connection", connection);
}
