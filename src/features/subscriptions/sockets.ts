import { CloseCode, handleProtocols, type Server } from "graphql-ws";
import { type WebSocket, WebSocketServer } from "ws";
import type { Host } from "../../graphql/feature.js";
import { publicError } from "../../database/public-error.js";
import type { LiveConfig } from "./config.js";
import { Feeds } from "./feeds.js";
import { Listener } from "./listener.js";
import { protocolServer } from "./protocol.js";
import { GOING_AWAY, Subscriber, TRY_AGAIN_LATER } from "./subscriber.js";
import { TokenWatch } from "./token-watch.js";
import { onWebSocketRequest } from "./upgrade.js";

/** All tokens are also checked at this interval, because changes made directly in the database send no notice. */
const TOKEN_CHECK_MS = 60_000;

/** Serves subscriptions over WebSockets at /graphql until the server stops. */
export function serveSockets(host: Host, config: LiveConfig): void {
  const { app } = host;
  const all = new Set<Subscriber>();
  const feeds = new Feeds(config.AMBIT_LIVE_MAX_BACKLOG);
  const tokens = new TokenWatch();
  const listener = new Listener(host.directDatabaseUrl, {
    hasSubscribers: () => tokens.subscribers.size > 0,
    onListening(isListening) {
      feeds.setListening(isListening);
      if (isListening) tokens.checkAll();
    },
    onNotice(notice) {
      feeds.announce(notice);
      tokens.consider(notice);
    },
    onError: (err) => app.log.warn({ err }, "listening for changes failed"),
  });
  const protocol = protocolServer(host, feeds, (subscriber) => {
    if (!subscriber.isOpen) return;
    tokens.add(subscriber);
    listener.start();
  });

  const sockets = new WebSocketServer({ noServer: true, maxPayload: host.maxBodyBytes, handleProtocols });
  onWebSocketRequest(app.server, (request, connection, head) =>
    sockets.handleUpgrade(request, connection, head, (socket) => {
      const subscriber = new Subscriber(socket, request.socket.remoteAddress ?? "", host, config);
      if (all.size >= config.AMBIT_LIVE_MAX_SOCKETS) return subscriber.close(TRY_AGAIN_LATER, "The server is full.");
      all.add(subscriber);
      socket.on("close", () => void (all.delete(subscriber) && tokens.remove(subscriber)));
      runProtocol(protocol, socket, subscriber, host);
    }),
  );

  const timer = setInterval(() => tokens.checkAll(), TOKEN_CHECK_MS).unref();
  app.addHook("preClose", async () => {
    clearInterval(timer);
    sockets.close();
    for (const subscriber of all) subscriber.close(GOING_AWAY, "The server is stopping.");
    await listener.stop();
  });
}

function runProtocol(protocol: Server<Subscriber>, socket: WebSocket, subscriber: Subscriber, { app }: Host): void {
  const fail = (err: unknown): void => {
    const known = publicError(err);
    if (known) return subscriber.close(TRY_AGAIN_LATER, known.code);
    app.log.error({ err }, "socket failed");
    subscriber.close(CloseCode.InternalServerError, "Internal server error.");
  };
  const closed = protocol.opened(
    {
      protocol: socket.protocol,
      send: (message) => subscriber.send(message),
      // The library's reasons can quote the client, and a close frame has room for 123 bytes.
      close: (code, reason) => subscriber.close(code, reason?.replace(/[^ -~]/g, "?").slice(0, 120)),
      onMessage: (handle) =>
        socket.on("message", (data: Buffer) => void (subscriber.isOpen && handle(String(data)).catch(fail))),
    },
    subscriber,
  );
  socket.on("close", () => void closed().catch(fail));
}
