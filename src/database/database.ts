import { setTimeout as sleep } from "node:timers/promises";
import PQueue from "p-queue";
import pg from "pg";
import { columnTypes } from "./column-types.js";
import { Connection } from "./connection.js";
import type { Outgoing, RowMeter } from "./exchange.js";
import { DatabaseUnavailable, hasCode, LostRace, ReadOnlyNode } from "./failures.js";
import { PreparedNames } from "./prepared-names.js";
import { IS_READ_ONLY } from "./session.js";
import { compile, raw, type Sql } from "./sql.js";
import { type FollowUp, Transaction, transactionOf } from "./transaction.js";

export { allowLongStatements, sendWithNext, whenCommitted } from "./transaction.js";

export interface QueryOptions {
  /** For frequent statements whose best plan does not depend on their parameters. */
  prepare?: boolean;
  /** For statements that may read every row in reach. Together they get at most half of the pool. */
  isHeavy?: boolean;
  meter?: RowMeter;
}

/** The pool, or one transaction. */
export interface Queryable {
  query<Row = Record<string, unknown>>(statement: Sql, options?: QueryOptions): Promise<Row[]>;
}

export interface DatabaseOptions {
  url: string;
  poolSize?: number;
  /** For opening a connection, and for waiting until one is free. */
  connectTimeoutMs?: number;
  /** Default: none. */
  statementTimeoutMs?: number;
  /** Set for a standby, which would otherwise be refused as read-only. */
  isReplica?: boolean;
  onStatement?: (text: string) => void;
  /** Called when an idle connection is lost. */
  onError?: (error: Error) => void;
}

export type TransactionMode = "write" | "snapshot";

const BEGIN: Record<TransactionMode, string> = {
  write: "begin isolation level read committed",
  snapshot: "begin isolation level repeatable read read only",
};
const DEADLOCK = "40P01";
const ATTEMPTS = 4;
const IDLE_MS = 60_000;

export class Database implements Queryable {
  private readonly pool: pg.Pool;
  private readonly heavyStatements: PQueue;
  private readonly connections = new Map<pg.PoolClient, Connection>();
  private readonly preparedNames = new PreparedNames(() => this.retireConnections());
  private readonly connectTimeoutMs: number;
  private readonly statementTimeoutMs: number;
  private readonly deadlineMs: number;

  constructor(private readonly options: DatabaseOptions) {
    this.connectTimeoutMs = options.connectTimeoutMs ?? 10_000;
    this.statementTimeoutMs = options.statementTimeoutMs ?? 0;
    this.deadlineMs = this.statementTimeoutMs && this.statementTimeoutMs + this.connectTimeoutMs;
    const poolSize = options.poolSize ?? 10;
    this.heavyStatements = new PQueue({ concurrency: Math.ceil(poolSize / 2) });
    this.pool = new pg.Pool({
      connectionString: options.url,
      max: poolSize,
      connectionTimeoutMillis: this.connectTimeoutMs,
      idleTimeoutMillis: IDLE_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      types: columnTypes,
      application_name: "ambit",
    });
    this.pool.on("error", (error) => options.onError?.(error));
    this.pool.on("connect", (client) => {
      this.connections.set(client, new Connection(client, () => this.retireConnections()));
    });
    this.pool.on("remove", (client) => this.connections.delete(client));
  }

  get usage(): { open: number; idle: number; waiting: number } {
    const waiting = this.pool.waitingCount + this.heavyStatements.size;
    return { open: this.pool.totalCount, idle: this.pool.idleCount, waiting };
  }

  query<Row = Record<string, unknown>>(statement: Sql, options?: QueryOptions): Promise<Row[]> {
    return this.onOneConnection((db) => db.query<Row>(statement, options), options);
  }

  /** Sends all of `work`'s statements through one connection, outside a transaction. `connection` only identifies it. */
  onOneConnection<T>(work: (db: Queryable, connection: object) => Promise<T>, options?: QueryOptions): Promise<T> {
    const run = async (): Promise<T> => {
      const connection = await this.acquire();
      try {
        return await work({ query: (statement, given) => this.send(connection, statement, given) }, connection);
      } finally {
        connection.release();
      }
    };
    return options?.isHeavy ? this.whenHeavyMayRun(run) : run();
  }

  /** `work` runs again after a deadlock or a LostRace, so it must change nothing but the database. */
  async transaction<T>(work: (db: Queryable) => Promise<T>, mode: TransactionMode = "write"): Promise<T> {
    let followUps: readonly FollowUp[] = [];
    const result = await this.retrying(mode, (db) => {
      followUps = transactionOf(db).followUps;
      return work(db);
    });
    for (const followUp of followUps) await followUp(this);
    return result;
  }

  /** Fails unless the database answers and takes writes. */
  async checkHealth(): Promise<void> {
    if ((await this.query(raw(`select where ${IS_READ_ONLY}`))).length === 0) return;
    this.retireConnections();
    throw new DatabaseUnavailable(new ReadOnlyNode());
  }

  /** Waits for the work under way, and after `graceMs` cuts it off, which rolls it back. */
  async close(graceMs = this.connectTimeoutMs): Promise<void> {
    const ended = this.pool.end();
    await Promise.race([ended, sleep(graceMs, undefined, { ref: false })]);
    for (const connection of this.connections.values()) connection.destroy();
  }

  /**
   * Marks all connections to be replaced. After a failover, the new ones reach the server that the address now points
   * to.
   */
  private retireConnections(): void {
    for (const connection of this.connections.values()) connection.isSpent = true;
  }

  private async retrying<T>(mode: TransactionMode, work: (db: Queryable) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const connection = await this.acquire();
      try {
        return await this.transact(connection, mode, work);
      } catch (error) {
        if (attempt === ATTEMPTS || !(hasCode(error, DEADLOCK) || error instanceof LostRace)) throw error;
      } finally {
        connection.release();
      }
      // Waits a little, so that the other transaction of the deadlock can take its locks first.
      await sleep(attempt * (5 + Math.random() * 20));
    }
  }

  /** A heavy statement waits no longer than it would be allowed to run, so a backlog cannot grow without end. */
  private whenHeavyMayRun<T>(run: () => Promise<T>): Promise<T> {
    const waiting = new AbortController();
    const giveUp = (): void => waiting.abort(new DatabaseUnavailable("Too many long statements are waiting."));
    const timer = this.deadlineMs ? setTimeout(giveUp, this.deadlineMs) : undefined;
    const started = (): Promise<T> => {
      clearTimeout(timer);
      return run();
    };
    return this.heavyStatements.add(started, { signal: waiting.signal });
  }

  private async send<Row>(connection: Connection, statement: Sql, options?: QueryOptions): Promise<Row[]> {
    // Behind a pooler, settings last only as long as a transaction.
    if (connection.traits?.localSettings.length)
      return this.transact(connection, "write", (db) => db.query(statement, options));
    return (await connection.send([this.outgoing(connection, statement, options)], this.deadlineMs)) as Row[];
  }

  private async acquire(): Promise<Connection> {
    const client = await this.pool.connect().catch((error: unknown) => Promise.reject(new DatabaseUnavailable(error)));
    const connection = this.connections.get(client)!;
    if (connection.isSpent) {
      connection.release();
      return this.acquire();
    }
    connection.isInSnapshot = false;
    try {
      if (!connection.traits)
        await connection.prepare(this.statementTimeoutMs, this.connectTimeoutMs, this.options.isReplica);
      return connection;
    } catch (error) {
      connection.release();
      throw error;
    }
  }

  private transact<T>(connection: Connection, mode: TransactionMode, work: (db: Queryable) => Promise<T>): Promise<T> {
    const settings = connection.traits?.localSettings ?? [];
    connection.isInSnapshot = mode === "snapshot";
    const transaction = new Transaction(connection, this.deadlineMs, (statement, options) =>
      this.outgoing(connection, statement, options),
    );
    return transaction.run([BEGIN[mode], ...settings], work);
  }

  private outgoing(connection: Connection, statement: Sql, options?: QueryOptions): Outgoing {
    options?.meter?.check();
    const { text, values } = compile(statement);
    this.options.onStatement?.(text);
    const name = options?.prepare && connection.traits?.keepsState ? this.preparedNames.of(text) : undefined;
    return { text, values, name, meter: options?.meter };
  }
}

/** For statements that always give exactly one row. */
export async function one<Row>(rows: Promise<Row[]>): Promise<Row> {
  const [row] = await rows;
  if (row === undefined) throw new Error("Expected a row from the database.");
  return row;
}
