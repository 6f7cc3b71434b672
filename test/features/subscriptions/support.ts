import { type DocumentNode, print } from "graphql";
import { createClient } from "graphql-ws";
import { expect, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { RecordChangedDocument, type RecordChangedSubscription } from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";

export type LiveEvent = RecordChangedSubscription["recordChanged"];
export const PATIENCE = { timeout: 20_000, interval: 10 };
export const socketUrl = (url: string) => `${url.replace("http", "ws")}/graphql`;

/** What one subscription has received. */
export class Watch {
  readonly events: LiveEvent[] = [];
  readonly errors: { message: string; extensions: Record<string, unknown> }[] = [];
  stop: () => void;

  /** Waits for that many events, and takes them away. */
  async take(count = 1) {
    await expect.poll(() => this.errors[0] ?? this.events.length, PATIENCE).toBeGreaterThanOrEqual(count);
    return this.events.splice(0, count);
  }

  /** Each of the next events as its kind, its record's id and the fields that changed. */
  async brief(count = 1) {
    return (await this.take(count)).map(({ kind, recordId, changedFields }) => [kind, recordId, ...changedFields]);
  }

  async error() {
    await expect.poll(() => this.errors.length, PATIENCE).toBeGreaterThan(0);
    return { ...this.errors[0].extensions, message: this.errors[0].message };
  }
}

/** One socket of the graphql-ws client, which does not reconnect. */
export class Live {
  socket: WebSocket;
  readonly closed: Promise<number>;
  private readonly client: ReturnType<typeof createClient>;

  constructor({ url, headers }: Pick<Client, "url" | "headers">) {
    this.client = createClient({
      url: socketUrl(url),
      webSocketImpl: WebSocket,
      connectionParams: headers,
      lazy: false,
      retryAttempts: 0,
      onNonLazyError: () => undefined,
      on: { opened: (socket) => (this.socket = socket as WebSocket) },
    });
    this.closed = new Promise((resolve) => this.client.on("closed", (event: { code: number }) => resolve(event.code)));
  }

  send(query: DocumentNode | string, variables?: Record<string, unknown>) {
    const watch = new Watch();
    watch.stop = this.client.subscribe<RecordChangedSubscription>(
      { query: typeof query === "string" ? query : print(query), variables },
      {
        next: ({ data, errors }) =>
          errors ? watch.errors.push(...(errors as never[])) : watch.events.push(data.recordChanged),
        error: (errors) => Array.isArray(errors) && watch.errors.push(...errors),
        complete: () => undefined,
      },
    );
    return watch;
  }

  /** Subscribes, and takes the SYNC that must come first. */
  async watch(entity: string, id?: string, query: DocumentNode | string = RecordChangedDocument) {
    const watch = this.send(query, { entity, id });
    expect(await watch.take()).toMatchObject([{ kind: "SYNC" }]);
    return watch;
  }

  close() {
    this.socket?.terminate();
  }
}

/** A socket that ends with the test. `url` picks another server than the client's. */
export function connect(client: Pick<Client, "url" | "headers">, url = client.url) {
  const live = new Live({ url, headers: client.headers });
  onTestFinished(() => live.close());
  return live;
}
