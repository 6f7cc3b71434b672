import type { Connection } from "./connection.js";
import type { Queryable, QueryOptions } from "./database.js";
import type { Outgoing, Rows } from "./exchange.js";
import { DatabaseUnavailable, OutcomeUnknown } from "./failures.js";
import { raw, type Sql } from "./sql.js";

/** It gets the pool, and must not reject, since the caller's change has been made by then. */
export type FollowUp = (pool: Queryable) => Promise<void>;

const COMMIT = raw("commit");
const ROLLBACK = raw("rollback");
const LONG_STATEMENT_MS = 60 * 60 * 1000;

/**
 * Sends the statements of one transaction in order. A statement whose rows nobody needs is held back and sent with the
 * next, in the same round trip (see exchange.ts).
 */
export class Transaction implements Queryable {
  /** What is to run once it has been committed. */
  readonly followUps: FollowUp[] = [];
  private isOpen = true;
  private waiting: Outgoing[] = [];
  /** Once one exchange fails, so does every later one, with the same error. */
  private previous: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: Connection,
    private deadlineMs: number,
    private readonly outgoing: (statement: Sql, options?: QueryOptions) => Outgoing,
  ) {}

  async query<Row>(statement: Sql, options?: QueryOptions): Promise<Row[]> {
    this.hold(statement, options);
    return (await this.sendWaiting()) as Row[];
  }

  hold(statement: Sql, options?: QueryOptions): void {
    // A DataLoader batch can fire after the transaction ends, when the connection may be serving another request.
    if (!this.isOpen) throw new Error("The transaction has ended.");
    this.waiting.push(this.outgoing(statement, options));
  }

  async run<T>(opening: readonly string[], work: (db: Queryable) => Promise<T>): Promise<T> {
    try {
      for (const text of opening) this.hold(raw(text));
      const result = await work(this);
      await this.commit();
      return result;
    } catch (error) {
      await this.rollBack();
      throw error;
    }
  }

  allowLongStatements(): void {
    if (this.deadlineMs === 0 || this.deadlineMs >= LONG_STATEMENT_MS) return;
    this.hold(raw(`set local statement_timeout = ${LONG_STATEMENT_MS}`));
    this.deadlineMs += LONG_STATEMENT_MS;
  }

  private async commit(): Promise<void> {
    this.hold(COMMIT);
    this.isOpen = false;
    await this.previous.catch((cause: unknown) => {
      if (cause instanceof DatabaseUnavailable) throw cause;
      throw new Error("The transaction was rolled back, since one of its statements failed.", { cause });
    });
    await this.sendWaiting().catch((error: unknown) => {
      throw error instanceof DatabaseUnavailable ? new OutcomeUnknown(error.cause) : error;
    });
  }

  private async rollBack(): Promise<void> {
    this.isOpen = false;
    await this.previous.catch(() => undefined);
    // A rollback fails only with its connection, which ends the transaction too.
    await this.connection.send([this.outgoing(ROLLBACK)], this.deadlineMs).catch(() => undefined);
  }

  private sendWaiting(): Promise<Rows> {
    const statements = this.waiting;
    this.waiting = [];
    const sent = this.previous.then(() => this.connection.send(statements, this.deadlineMs));
    this.previous = sent;
    return sent;
  }
}

export function transactionOf(db: Queryable): Transaction {
  if (!(db instanceof Transaction)) throw new Error("This takes a transaction.");
  return db;
}

/** Gives each further statement of this transaction an hour, for work that grows with the data. */
export const allowLongStatements = (db: Queryable): void => transactionOf(db).allowLongStatements();

/**
 * Queues the statement to be sent with the next one, which saves a round trip. If it fails, its error is thrown by that
 * next statement, or by the commit.
 */
export const sendWithNext = (db: Queryable, statement: Sql, options?: QueryOptions): void =>
  transactionOf(db).hold(statement, options);

/** Runs `followUp` if this attempt at the transaction commits, once its connection is back in the pool. */
export const whenCommitted = (db: Queryable, followUp: FollowUp): void =>
  void transactionOf(db).followUps.push(followUp);
