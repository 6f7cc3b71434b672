import pg from "pg";
import { columnTypes } from "./column-types.js";
import { compile, raw, type Sql } from "./sql.js";

export interface QueryOptions {
  /** For frequent statements whose best plan does not depend on their parameters. */
  prepare?: boolean;
}

/** The pool, or one transaction. */
export interface Queryable {
  query<Row = Record<string, unknown>>(statement: Sql, options?: QueryOptions): Promise<Row[]>;
}

export interface DatabaseOptions {
  url: string;
  poolSize?: number;
  onStatement?: (text: string) => void;
  onError?: (error: Error) => void;
}

export type TransactionMode = "write" | "snapshot";

const BEGIN: Record<TransactionMode, Sql> = {
  write: raw("begin isolation level read committed"),
  snapshot: raw("begin isolation level repeatable read read only"),
};
/** Each prepared statement takes memory in every PostgreSQL backend, so their number is bounded. */
const MAX_PREPARED_STATEMENTS = 300;
const DEADLOCK = "40P01";
const ATTEMPTS = 3;

export class Database implements Queryable {
  private readonly pool: pg.Pool;
  private readonly preparedNames = new Map<string, string>();

  constructor(private readonly options: DatabaseOptions) {
    this.pool = new pg.Pool({
      connectionString: options.url,
      max: options.poolSize ?? 10,
      types: columnTypes,
      application_name: "ambit",
    });
    // Without listeners, a lost connection would end the process.
    this.pool.on("error", (error) => options.onError?.(error));
    this.pool.on("connect", (client) => client.on("error", (error) => options.onError?.(error)));
  }

  query<Row = Record<string, unknown>>(statement: Sql, options?: QueryOptions): Promise<Row[]> {
    return this.run(this.pool, statement, options);
  }

  /** `work` runs again if PostgreSQL picks it as the victim of a deadlock, so it must change nothing but the database. */
  async transaction<T>(work: (db: Queryable) => Promise<T>, mode: TransactionMode = "write"): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(work, mode);
      } catch (error) {
        if (attempt === ATTEMPTS || !(error instanceof pg.DatabaseError) || error.code !== DEADLOCK) throw error;
      }
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async attempt<T>(work: (db: Queryable) => Promise<T>, mode: TransactionMode): Promise<T> {
    const client = await this.pool.connect();
    let open = true;
    let broken = false;
    let previous: Promise<unknown> = Promise.resolve();
    const send = <Row>(statement: Sql, options?: QueryOptions): Promise<Row[]> => {
      const result = previous.then(() => this.run<Row>(client, statement, options));
      previous = result.catch(() => undefined);
      return result;
    };
    // A late loader must not run on a connection that already serves someone else.
    const db: Queryable = {
      query: (statement, options) =>
        open ? send(statement, options) : Promise.reject(new Error("The transaction has ended.")),
    };
    try {
      await send(BEGIN[mode]);
      const result = await work(db);
      open = false;
      await send(raw("commit"));
      return result;
    } catch (error) {
      open = false;
      await send(raw("rollback")).catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  private async run<Row>(target: pg.Pool | pg.PoolClient, statement: Sql, options?: QueryOptions): Promise<Row[]> {
    const { text, values } = compile(statement);
    this.options.onStatement?.(text);
    const result = await target.query({ text, values, name: options?.prepare ? this.nameOf(text) : undefined });
    return result.rows as Row[];
  }

  private nameOf(text: string): string | undefined {
    let name = this.preparedNames.get(text);
    if (name === undefined && this.preparedNames.size < MAX_PREPARED_STATEMENTS) {
      this.preparedNames.set(text, (name = `ambit_${this.preparedNames.size}`));
    }
    return name;
  }
}

/** For statements that always give exactly one row. */
export async function one<Row>(rows: Promise<Row[]>): Promise<Row> {
  const [row] = await rows;
  if (row === undefined) throw new Error("Expected a row from the database.");
  return row;
}
