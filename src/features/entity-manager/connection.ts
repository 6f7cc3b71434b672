import type { AnyEntity, EntityData, QueryResult } from "@mikro-orm/core";
import { type Knex, PostgreSqlConnection } from "@mikro-orm/postgresql";
import { hasCode, reasonOf } from "../../database/failures.js";
import { AmbitError } from "../../errors.js";
import type { Binding } from "./binding.js";
import { guardStatement } from "./statement.js";

const UNKNOWN_NAME = ["42703", "42P01"];
const MALFORMED_VALUE = ["22P02", "22007"];

function explained(error: unknown): unknown {
  // In Ambit's own SQL these mean that a definition has just changed. Here they are a fault to be logged.
  if (hasCode(error, ...UNKNOWN_NAME)) return new Error(reasonOf(error), { cause: error });
  if (hasCode(error, ...MALFORMED_VALUE))
    return new AmbitError("BAD_USER_INPUT", "An id, a number or a date is malformed.");
  return error;
}

/**
 * Sends every statement through `guardStatement`, and on to the store's own connection. It has no pool of its own, so
 * whatever goes around `execute`, such as a query that is awaited on Knex, reaches no database.
 */
export class GuardedConnection extends PostgreSqlConnection {
  binding?: Binding;

  requireBinding(): Binding {
    if (this.binding) return this.binding;
    throw new Error("This belongs to no request. Use the EntityManager that the resolver or hook was given.");
  }

  override async execute<T extends QueryResult | EntityData<AnyEntity> | EntityData<AnyEntity>[]>(
    query: string | Knex.QueryBuilder | Knex.Raw,
    params: unknown[] = [],
    method: "all" | "get" | "run" = "all",
  ): Promise<T> {
    const { sql: text, bindings } = typeof query === "string" ? { sql: query, bindings: params } : query.toSQL();
    const rows = await this.run(this.platform.formatQuery(text, bindings));
    return this.transformRawResult<T>({ rows, rowCount: rows.length }, method);
  }

  /** Knex only builds SQL here, so all connections share one. */
  override getKnex(): Knex {
    const shared = this.config.getDriver().getConnection() as GuardedConnection;
    return shared === this ? super.getKnex() : shared.getKnex();
  }

  // There is one transaction, which Ambit opens and commits. One that the adopter begins is a part of it.

  override begin(): Promise<Knex.Transaction> {
    return Promise.resolve({ isJoined: true } as unknown as Knex.Transaction);
  }

  override commit(): Promise<void> {
    return Promise.resolve();
  }

  override rollback(): Promise<void> {
    this.requireBinding().fail(new Error("A part of this transaction was rolled back, so all of it was."));
    return Promise.resolve();
  }

  override transactional<T>(work: (transaction: Knex.Transaction) => Promise<T>): Promise<T> {
    return this.requireBinding().trackWrite(async () => work(await this.begin()));
  }

  protected override getKnexOptions(client: string): Knex.Config {
    return { client };
  }

  private run(text: string): Promise<Record<string, unknown>[]> {
    const binding = this.requireBinding();
    return binding.track(async () => {
      try {
        const { sql, isWrite } = await guardStatement(binding.store, text);
        return await (isWrite ? binding.write(({ db }) => db.query(sql)) : binding.store.db.query(sql));
      } catch (error) {
        const fault = explained(error);
        binding.fail(fault);
        throw fault;
      }
    });
  }
}
