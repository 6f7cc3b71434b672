import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { prepareLongSession } from "../../database/session.js";
import { quoted } from "../../database/sql.js";

/** Where some committed history entries of one entity stand. A trigger on `history` sends it. */
export interface Notice {
  entity: string | null;
  transactionId: string;
  from: string;
  to: string;
  count: number;
  /** Set where there is just one entry. */
  recordId: string | null;
}

export interface Audience {
  /** Whether anyone is left to listen for. */
  isPresent(): boolean;
  /** While true, every commit gives its notices. What was committed before it turned true may have been missed. */
  onListening(isListening: boolean): void;
  onNotice(notice: Notice): void;
  onError(error: unknown): void;
}

/** How long writers go on sending notices after a server last asked. */
const DEMAND_SECONDS = 60;
const RENEWAL_MS = 10_000;
const RETRY_MS = 500;
const DEMAND = `update live_demand set until = greatest(until, clock_timestamp() + interval '${DEMAND_SECONDS} seconds')`;

/** Holds one LISTEN connection while it has an audience, and opens another when that is lost. */
export class Listener {
  private readonly stopping = new AbortController();
  private running?: Promise<void>;

  constructor(
    private readonly url: string,
    private readonly audience: Audience,
  ) {}

  /** Call it when someone has joined the audience. */
  start(): void {
    if (this.isWanted()) this.running ??= this.run();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private isWanted(): boolean {
    return !this.stopping.signal.aborted && this.audience.isPresent();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; this.isWanted();) {
      try {
        await this.listen(() => (failures = 0));
      } catch (error) {
        if (failures++ === 0 && !signal.aborted) this.audience.onError(error);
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
        if (!signal.aborted) this.audience.onNotice(JSON.parse(payload) as Notice);
      } catch (error) {
        this.audience.onError(error);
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
      this.audience.onListening(true);
      // Renewing also finds out a connection that has died without a word, or whose node has turned read-only.
      while (await step(sleep(RENEWAL_MS, undefined, { signal })).then(() => this.isWanted())) {
        const askedAt = Date.now();
        await step(client.query(DEMAND));
        if (Date.now() - renewedAt >= DEMAND_SECONDS * 1000) throw new Error("The demand for notices had lapsed.");
        renewedAt = askedAt;
      }
    } finally {
      this.audience.onListening(false);
      this.stopping.signal.removeEventListener("abort", stop);
      ended.abort();
      // Ending politely would wait for an answer that a dead connection never gives.
      void client.end().catch(() => undefined);
      setTimeout(() => client.connection.stream.destroy(), RETRY_MS).unref();
    }
  }
}
