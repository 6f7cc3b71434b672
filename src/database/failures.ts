import pg from "pg";

/** The database could not be reached, or the connection to it was lost. */
export class DatabaseUnavailable extends Error {
  constructor(cause: unknown) {
    super(reasonOf(cause), { cause });
  }
}

/** The connection was lost at a point where a change may already have been committed. */
export class OutcomeUnknown extends DatabaseUnavailable {}

/** A standby, or a primary that is closed to writes, as a failover or a full disk leaves it. */
export class ReadOnlyNode extends Error {
  constructor(cause?: unknown) {
    super("The database is read-only. Connect to the primary, or have default_transaction_read_only turned off.", {
      cause,
    });
  }
}

/** Another transaction has overtaken this one's checks. The transaction starts again, as after a deadlock. */
export class LostRace extends Error {
  constructor(cause: unknown) {
    super(reasonOf(cause), { cause });
  }
}

/** Connection failures, a lack of disk, memory or connections, and a server that is stopping or starting. */
const OUT_OF_SERVICE = /^(08|53[123]|57P|25P03)/;

export function isOutOfService(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return OUT_OF_SERVICE.test(error.code ?? "");
  // A `query_timeout` in the URL ends the wait while the statement runs on. pg gives it neither a class nor a code.
  return error instanceof Error && error.message === "Query read timeout";
}

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  error instanceof pg.DatabaseError && codes.includes(error.code ?? "");

/** The name of the unique index that refused a write, if that is what the error says. */
export const violatedUniqueIndex = (error: unknown): string | undefined =>
  error instanceof pg.DatabaseError && error.code === "23505" ? error.constraint : undefined;

/** An error's message. If a host name has several addresses, Node wraps their failures in an error without one. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return reasonOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
