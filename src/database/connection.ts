import type pg from "pg";
import { DatabaseUnavailable, hasCode, isOutOfService } from "./failures.js";
import { prepareSession, type SessionTraits } from "./session.js";

/** After a change of its tables, a prepared statement can fail this way for as long as its connection lasts. */
const STALE_PLAN = "0A000";

/** One connection of the pool. It tells a failure of the database from the failure of a statement. */
export class Connection {
  traits?: SessionTraits;
  /** Whether it must not go back to the pool. */
  isSpent = false;
  private loss?: unknown;

  constructor(readonly client: pg.PoolClient) {
    // Without a listener, a lost connection would end the process.
    client.on("error", (error) => this.lose(error));
  }

  async prepare(statementTimeoutMs: number, deadlineMs: number): Promise<void> {
    const timer = setTimeout(() => this.destroy(), deadlineMs);
    try {
      this.traits = await prepareSession(this.client, statementTimeoutMs);
    } catch (error) {
      this.lose(error);
      throw new DatabaseUnavailable(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The deadline is for a database that has gone silent, and so cannot time the statement out itself. 0 is none. */
  async send(text: string, deadlineMs: number, values?: unknown[], name?: string): Promise<pg.QueryResult> {
    if (this.loss) throw new DatabaseUnavailable(this.loss);
    const query = { text, values, name, query_timeout: deadlineMs };
    try {
      return await this.client.query(query);
    } catch (error) {
      if (isOutOfService(error)) this.lose(error);
      if (hasCode(error, STALE_PLAN)) this.isSpent = true;
      throw this.loss ? new DatabaseUnavailable(error) : error;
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

  private lose(reason: unknown): void {
    this.loss ??= reason;
    this.isSpent = true;
  }
}
