import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { type Database, one, type Queryable, type QueryOptions } from "./database.js";
import { DatabaseUnavailable, hasCode, reasonOf } from "./failures.js";
import { type Sql, sql } from "./sql.js";
import { hasReached, INSTALLATION_ID, REPLAYED_POSITION, type WalPosition } from "./wal-position.js";

/** How long a read waits for the replica to catch up. A healthy one is a few milliseconds behind. */
const CATCH_UP_MS = 20;
const CHECK_PAUSE_MS = 500;
const CHECK_TIMEOUT_MS = 2000;
const STATEMENT_TIMEOUT = "57014";

export type ReplicaState = "serving" | "lagging" | "down";

/**
 * One streaming replica. It takes reads only while it is `serving`. A check in the background finds out when it has
 * caught up or come back, so no request waits for a replica that is known to be in trouble.
 */
export class Replica {
  state: ReplicaState = "down";
  /** The position that it failed to reach in time. */
  private missed?: WalPosition;
  /** By connection, because an address may lead to several standbys, and a restarted one starts further back. */
  private readonly replayed = new WeakMap<object, WalPosition | null>();
  /** Each of these sends a read that is under way to the primary. */
  private readonly abandons = new Set<() => void>();
  private lastReport?: string;

  constructor(
    private readonly database: Database,
    private readonly primary: Queryable,
    private readonly onChange: (state: ReplicaState, reason?: string) => void,
  ) {}

  /** Undefined if the primary must answer instead. */
  async read<Row>(position: WalPosition, statement: Sql, options?: QueryOptions): Promise<Row[] | undefined> {
    let abandon = (): void => undefined;
    const abandoned = new Promise<undefined>((resolve) => this.abandons.add((abandon = () => resolve(undefined))));
    const reading = this.database.onOneConnection(async (db, connection) => {
      if (await this.catchUp(db, connection, position)) return db.query<Row>(statement, options);
      this.missed = position;
      this.enter("lagging");
      return undefined;
    }, options);
    try {
      return await Promise.race([reading, abandoned]);
    } catch (error) {
      if (error instanceof DatabaseUnavailable) this.enter("down", reasonOf(error));
      // A read that timed out here would time out on the primary too. Other errors, such as a conflict with replay, are
      // particular to the replica.
      else if (!(error instanceof pg.DatabaseError) || hasCode(error, STATEMENT_TIMEOUT)) throw error;
      return undefined;
    } finally {
      this.abandons.delete(abandon);
    }
  }

  /** Checks the replica again and again, until `signal` aborts. */
  async watch(signal: AbortSignal): Promise<void> {
    let installationId: string | undefined;
    while (!signal.aborted) {
      const timer = setTimeout(() => this.enter("down", "It does not answer."), CHECK_TIMEOUT_MS).unref();
      try {
        installationId ??= (await one(this.primary.query<{ id: string }>(sql`select ${INSTALLATION_ID} as id`))).id;
        await this.check(installationId);
      } catch (error) {
        // The primary may have been replaced, as by a restore.
        installationId = undefined;
        if (!signal.aborted) this.enter("down", reasonOf(error));
      } finally {
        clearTimeout(timer);
      }
      await sleep(CHECK_PAUSE_MS, undefined, { signal, ref: false }).catch(() => undefined);
    }
  }

  private async check(installationId: string): Promise<void> {
    const { id, position } = await one(
      this.database.query<{ id: string; position: WalPosition | null }>(
        sql`select ${INSTALLATION_ID} as id, ${REPLAYED_POSITION} as position`,
      ),
    );
    if (!position) throw new Error("It is not a standby.");
    if (id !== installationId) throw new Error("It is not a copy of the database in DATABASE_URL.");
    if (this.missed && position.timeline <= this.missed.timeline && !hasReached(position, this.missed)) {
      return this.enter("lagging");
    }
    this.missed = undefined;
    this.enter("serving");
  }

  private async catchUp(db: Queryable, connection: object, wanted: WalPosition): Promise<boolean> {
    const deadline = performance.now() + CATCH_UP_MS;
    for (let attempt = 0; !hasReached(this.replayed.get(connection), wanted); attempt++) {
      if (attempt > 0 && performance.now() > deadline) return false;
      if (attempt > 0) await sleep(1);
      const statement = sql`select ${REPLAYED_POSITION} as position`;
      const { position } = await one(db.query<{ position: WalPosition | null }>(statement, { prepare: true }));
      this.replayed.set(connection, position);
    }
    return true;
  }

  private enter(state: ReplicaState, reason?: string): void {
    if (state === "down") for (const abandon of this.abandons) abandon();
    this.state = state;
    const report = `${state} ${reason}`;
    if (report !== this.lastReport) this.onChange(state, reason);
    this.lastReport = report;
  }
}
