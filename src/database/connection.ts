import type pg from "pg";
import { Exchange, isScript, type Outgoing, type Prepared, type Rows } from "./exchange.js";
import { DatabaseUnavailable, hasCode, isOutOfService, ReadOnlyNode } from "./failures.js";
import { prepareSession, type SessionTraits } from "./session.js";

/** After a change of its tables, a prepared statement can fail this way for as long as its connection lasts. */
const STALE_PLAN = "0A000";
const READ_ONLY_TRANSACTION = "25006";

/** `pg` takes a callback beside a custom query too, though its types leave that out. */
function exchange(client: pg.PoolClient, outgoing: Exchange): Promise<Rows> {
  const sender = client as unknown as { query(query: Exchange, callback: (error: Error, rows?: Rows) => void): void };
  return new Promise((resolve, reject) =>
    sender.query(outgoing, (error, rows) => (rows ? resolve(rows) : reject(error))),
  );
}

/** One connection of the pool. It distinguishes an unavailable database from a statement that merely failed. */
export class Connection {
  traits?: SessionTraits;
  /** Whether it must not go back to the pool. */
  isSpent = false;
  /**
   * True during a transaction that Ambit made read-only. A refused write then does not mean that the database server is
   * read-only.
   */
  isInSnapshot = false;
  private lostBecause?: unknown;
  private readonly prepared: Prepared = new Map();

  constructor(
    readonly client: pg.PoolClient,
    private readonly onReadOnly: () => void,
  ) {
    // Without a listener, a lost connection would end the process.
    client.on("error", (error) => this.markLost(error));
  }

  async prepare(statementTimeoutMs: number, deadlineMs: number, isReplica = false): Promise<void> {
    const timer = setTimeout(this.giveUp, deadlineMs);
    try {
      this.traits = await prepareSession(this.client, statementTimeoutMs, isReplica);
    } catch (error) {
      this.markLost(error);
      if (error instanceof ReadOnlyNode) this.onReadOnly();
      throw new DatabaseUnavailable(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * Sends the statements and gives the rows of the last. The deadline, per statement, covers a database that has
   * stopped responding and so cannot enforce its own timeout. 0 means no deadline.
   */
  async send(statements: readonly Outgoing[], deadlineMs: number): Promise<Rows> {
    if (statements.length > 1 && statements.some(isScript)) {
      for (const statement of statements.slice(0, -1)) await this.send([statement], deadlineMs);
      return this.send(statements.slice(-1), deadlineMs);
    }
    if (this.lostBecause) throw new DatabaseUnavailable(this.lostBecause);
    const timer = deadlineMs ? setTimeout(this.giveUp, deadlineMs * statements.length) : undefined;
    try {
      return await exchange(this.client, new Exchange(statements, this.prepared));
    } catch (error) {
      if (isOutOfService(error)) this.markLost(error);
      if (hasCode(error, READ_ONLY_TRANSACTION) && !this.isInSnapshot) {
        this.markLost(new ReadOnlyNode(error));
        this.onReadOnly();
      }
      if (hasCode(error, STALE_PLAN)) this.isSpent = true;
      throw this.lostBecause ? new DatabaseUnavailable(this.lostBecause) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  release(): void {
    if (this.lostBecause) this.destroy();
    this.client.release(this.isSpent);
  }

  /** Closes the socket at once, without PostgreSQL's Terminate message. */
  destroy(): void {
    (this.client as pg.PoolClient & pg.Client).connection.stream.destroy();
  }

  private readonly giveUp = (): void => {
    this.markLost(new Error("The database did not answer in time."));
    this.destroy();
  };

  private markLost(reason: unknown): void {
    this.lostBecause ??= reason;
    this.isSpent = true;
  }
}
