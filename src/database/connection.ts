import type pg from "pg";
import { Exchange, isScript, type Outgoing, type Prepared, type Rows } from "./exchange.js";
import { DatabaseUnavailable, hasCode, isOutOfService, ReadOnlyNode } from "./failures.js";
import { prepareSession, type SessionTraits } from "./session.js";

/** After a change of its tables, a prepared statement can fail this way for as long as its connection lasts. */
const STALE_PLAN = "0A000";
const READ_ONLY_TRANSACTION = "25006";

/** One connection of the pool. It tells a failure of the database from the failure of a statement. */
export class Connection {
  traits?: SessionTraits;
  /** Whether it must not go back to the pool. */
  isSpent = false;
  /** In a transaction that is read-only by choice, where a refused write says nothing of the node. */
  isInSnapshot = false;
  private loss?: unknown;
  private readonly prepared: Prepared = new Map();

  constructor(
    readonly client: pg.PoolClient,
    private readonly onReadOnly: () => void,
  ) {
    // Without a listener, a lost connection would end the process.
    client.on("error", (error) => this.lose(error));
  }

  async prepare(statementTimeoutMs: number, deadlineMs: number): Promise<void> {
    const timer = setTimeout(this.giveUp, deadlineMs);
    try {
      this.traits = await prepareSession(this.client, statementTimeoutMs);
    } catch (error) {
      this.lose(error);
      if (error instanceof ReadOnlyNode) this.onReadOnly();
      throw new DatabaseUnavailable(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The deadline is for a database that has gone silent, and so cannot time a statement out itself. 0 is none. */
  async send(statements: readonly Outgoing[], deadlineMs: number): Promise<Rows> {
    if (statements.length > 1 && statements.some(isScript)) {
      for (const statement of statements.slice(0, -1)) await this.send([statement], deadlineMs);
      return this.send(statements.slice(-1), deadlineMs);
    }
    if (this.loss) throw new DatabaseUnavailable(this.loss);
    const timer = deadlineMs ? setTimeout(this.giveUp, deadlineMs * statements.length) : undefined;
    try {
      return await new Promise((resolve, reject) =>
        this.client.query(new Exchange(statements, this.prepared, resolve, reject)),
      );
    } catch (error) {
      if (isOutOfService(error)) this.lose(error);
      if (hasCode(error, READ_ONLY_TRANSACTION) && !this.isInSnapshot) {
        this.lose(new ReadOnlyNode(error));
        this.onReadOnly();
      }
      if (hasCode(error, STALE_PLAN)) this.isSpent = true;
      throw this.loss ? new DatabaseUnavailable(this.loss) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  release(): void {
    if (this.loss) this.destroy();
    this.client.release(this.isSpent);
  }

  /** Closes the socket without a goodbye. */
  destroy(): void {
    (this.client as pg.PoolClient & pg.Client).connection.stream.destroy();
  }

  private readonly giveUp = (): void => {
    this.lose(new Error("The database did not answer in time."));
    this.destroy();
  };

  private lose(reason: unknown): void {
    this.loss ??= reason;
    this.isSpent = true;
  }
}
