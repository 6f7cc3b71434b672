import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { prepareLongSession } from "../../database/session.js";
import { quoted } from "../../database/sql.js";

/**
 * A PostgreSQL notification that says where to find newly committed history entries of one entity. A trigger on
 * `history` sends it.
 */
export interface Notice {
  entity: string | null;
  transactionId: string;
  from: string;
  to: string;
  count: number;
  /** Set where there is just one entry. */
  recordId: string | null;
}

export interface ListenerHooks {
  /** Whether anyone is left to listen for. */
  hasSubscribers(): boolean;
  /** While listening, no notice is lost. Changes committed before listening began may have been missed. */
  onListening(isListening: boolean): void;
  onNotice(notice: Notice): void;
  onError(error: unknown): void;
}

/** Writers send notices only while some server asks for them in `live_demand`. One request lasts this long. */
const DEMAND_SECONDS = 60;
const RENEWAL_MS = 10_000;
const RETRY_MS = 500;
const DEMAND = `update live_demand set until = greatest(until, clock_timestamp() + interval '${DEMAND_SECONDS} seconds')`;

/** Holds one LISTEN connection while there are subscribers, and reconnects when it is lost. */
export class Listener {
  private readonly stopping = new AbortController();
  private running?: Promise<void>;

  constructor(
    private readonly url: string,
    private readonly hooks: ListenerHooks,
  ) {}

  /** Call this whenever a subscriber connects. It does nothing if the listener is already running. */
  start(): void {
    if (this.isWanted()) this.running ??= this.run();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private isWanted(): boolean {
    return !this.stopping.signal.aborted && this.hooks.hasSubscribers();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; this.isWanted();) {
      try {
        await this.listen(() => (failures = 0));
      } catch (error) {
        if (failures++ === 0 && !signal.aborted) this.hooks.onError(error);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
      }
    }
    this.running = undefined;
  }

  private async listen(onReady: () => void): Promise<void> {
    const client = new pg.Client({
      connectionString: this.url,
      application_name: "ambit live updates",
      connectionTimeoutMillis: RENEWAL_MS,
      query_timeout: RENEWAL_MS,
    });
    const ended = new AbortController();
    const { signal } = ended;
    const stop = (): void => ended.abort();
    const interrupted = new Promise<never>((_, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason as Error));
    });
    const step = <T>(work: Promise<T>): Promise<T> => Promise.race([interrupted, work]);
    this.stopping.signal.addEventListener("abort", stop);
    client.on("error", (error) => ended.abort(error));
    client.on("notification", ({ payload = "" }) => {
      try {
        if (!signal.aborted) this.hooks.onNotice(JSON.parse(payload) as Notice);
      } catch (error) {
        this.hooks.onError(error);
      }
    });
    try {
      await step(client.connect());
      await step(prepareLongSession(client));
      const { rows } = await step(client.query<{ channel: string }>("select history_channel() as channel"));
      await step(client.query(`set lock_timeout = ${RENEWAL_MS / 2}; listen ${quoted(rows[0]!.channel)}`));
      let renewedAt = Date.now();
      await step(client.query(DEMAND));
      await step(client.query("select await_unannounced_writes()"));
      onReady();
      this.hooks.onListening(true);
      // Renewing the request also detects a connection that has silently died, or a database that became read-only.
      while (await step(sleep(RENEWAL_MS, undefined, { signal })).then(() => this.isWanted())) {
        const askedAt = Date.now();
        await step(client.query(DEMAND));
        if (Date.now() - renewedAt >= DEMAND_SECONDS * 1000) throw new Error("The demand for notices had lapsed.");
        renewedAt = askedAt;
      }
    } finally {
      this.hooks.onListening(false);
      this.stopping.signal.removeEventListener("abort", stop);
      ended.abort();
      // A graceful close would wait for ever on a dead connection, so the socket is destroyed shortly afterwards.
      void client.end().catch(() => undefined);
      setTimeout(() => client.connection.stream.destroy(), RETRY_MS).unref();
    }
  }
}
