import type pg from "pg";
import type { Queryable, QueryOptions } from "./database.js";
import { DatabaseUnavailable, OutcomeUnknown } from "./failures.js";
import { raw, type Sql } from "./sql.js";

type Send = (deadlineMs: number, statement: Sql, options?: QueryOptions) => Promise<pg.QueryResult>;

const COMMIT = raw("commit");
const ROLLBACK = raw("rollback");
const LONG_STATEMENT_MS = 60 * 60 * 1000;

/** Sends the statements of one transaction in turn. */
export class Transaction implements Queryable {
  private isOpen = true;
  private previous: Promise<unknown> = Promise.resolve();

  constructor(
    private deadlineMs: number,
    private readonly send: Send,
  ) {}

  async query<Row>(statement: Sql, options?: QueryOptions): Promise<Row[]> {
    // A late loader must not run on a connection that already serves someone else.
    if (!this.isOpen) throw new Error("The transaction has ended.");
    return (await this.enqueue(statement, options)).rows as Row[];
  }

  async run<T>(begin: string, work: (db: Queryable) => Promise<T>): Promise<T> {
    let result: T;
    try {
      await this.enqueue(raw(begin));
      result = await work(this);
    } catch (error) {
      // A rollback fails only with its connection, which ends the transaction too.
      await this.end(ROLLBACK).catch(() => undefined);
      throw error;
    }
    const { command } = await this.end(COMMIT).catch((error: unknown) => {
      throw error instanceof DatabaseUnavailable ? new OutcomeUnknown(error.cause) : error;
    });
    // PostgreSQL answers the commit of a failed transaction with a rollback, and no error.
    if (command !== "COMMIT") throw new Error("The transaction was rolled back, since one of its statements failed.");
    return result;
  }

  async allowLongStatements(): Promise<void> {
    if (this.deadlineMs === 0 || this.deadlineMs >= LONG_STATEMENT_MS) return;
    await this.query(raw(`set local statement_timeout = ${LONG_STATEMENT_MS}`));
    this.deadlineMs += LONG_STATEMENT_MS;
  }

  private end(statement: Sql): Promise<pg.QueryResult> {
    this.isOpen = false;
    return this.enqueue(statement);
  }

  private enqueue(statement: Sql, options?: QueryOptions): Promise<pg.QueryResult> {
    const result = this.previous.then(() => this.send(this.deadlineMs, statement, options));
    this.previous = result.catch(() => undefined);
    return result;
  }
}

/** Gives each further statement of this transaction an hour, for work that grows with the data. */
export function allowLongStatements(db: Queryable): Promise<void> {
  if (!(db instanceof Transaction)) throw new Error("Only a transaction can be given longer.");
  return db.allowLongStatements();
}
