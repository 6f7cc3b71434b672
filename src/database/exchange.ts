import pg from "pg";
import { columnTypes } from "./column-types.js";
import type { Statement } from "./sql.js";

// Sends several statements in one round trip. `pg` waits for each statement's answer before it sends the next, but
// PostgreSQL's extended query protocol does not require that. For each statement an Exchange writes Parse, Bind,
// Describe and Execute, and after the last a single Sync. A statement that is already prepared on this connection needs
// only Bind and Execute, because its columns are remembered from its first run.
//
// PostgreSQL answers in order, and `pg` calls the `handle…` methods: a description of the columns, the rows, and
// CommandComplete for each statement, then ReadyForQuery. `answered` counts the completed statements, which tells whose
// rows are arriving. Only the last statement's rows are returned. After an error PostgreSQL skips the rest.
//
// For example, take a transaction that runs a select and then queues an insert with `sendWithNext`. Transaction
// (transaction.ts) holds back statements whose rows nobody needs, so four statements take two round trips:
//
//   begin, select, Sync   gives the rows of the select
//   insert, commit, Sync  fails without committing if the insert fails

export interface Outgoing extends Statement {
  /** Set where the statement is to stay prepared on its connection. */
  name?: string;
  meter?: RowMeter;
}

/** Limits how much data statements may fetch. Either method can abort the statement by throwing. */
export interface RowMeter {
  /** Called before the statement is sent. */
  check(): void;
  countRow(row: Record<string, unknown>): void;
}

export type Rows = Record<string, unknown>[];

interface Column {
  name: string;
  parse(text: string): unknown;
}

/** The statements that are prepared on one connection, by name, with the columns that they give. */
export type Prepared = Map<string, readonly Column[]>;

const { prepareValue } = (pg as unknown as { utils: { prepareValue: (value: unknown) => string | Buffer | null } })
  .utils;

/**
 * Encodes a parameter. As a shortcut, a list of strings that need no escaping, such as ids, is written as JSON with
 * braces for brackets, which is a valid PostgreSQL array.
 */
function parameter(value: unknown): string | Buffer | null {
  if (typeof value === "string") return value;
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) {
    const json = JSON.stringify(value);
    if (!json.includes("\\")) return `{${json.slice(1, -1)}}`;
  }
  return prepareValue(value);
}

/** Whether the text may hold several commands. The extended protocol refuses those, so it must be sent alone. */
export const isScript = ({ text, values }: Statement): boolean => values.length === 0 && text.includes(";");

/** One round trip. It implements `Submittable`, the interface that `pg` offers for custom kinds of query. */
export class Exchange implements pg.Submittable {
  /** `client.query` sets this to the callback that it is given, which OpenTelemetry has wrapped to end its span. */
  callback?: (error: unknown, rows?: Rows) => void;
  /** With no name at all, OpenTelemetry could swap this object for a plain query in order to add a comment. */
  readonly name = "";
  private answered = 0;
  private columns: readonly Column[] = [];
  private rows: Rows = [];
  private socket?: pg.Connection["stream"];
  private parseFailure?: { error: unknown };
  private readonly parameters: ReturnType<typeof parameter>[][];

  constructor(
    readonly statements: readonly Outgoing[],
    private readonly prepared: Prepared,
  ) {
    this.parameters = statements.map(({ values }) => values.map(parameter));
    this.expect(statements[0]);
  }

  /** What a trace shows for the round trip. The parameters are left out, because they hold users' data. */
  get text(): string {
    return this.statements.map(({ text }) => text).join(";\n");
  }

  submit(connection: pg.Connection): void {
    this.socket = connection.stream;
    const [first] = this.statements;
    if (first && isScript(first)) return connection.query(first.text);
    connection.stream.cork();
    for (const [index, { text, name = "" }] of this.statements.entries()) {
      const isPrepared = this.prepared.has(name);
      // A statement that failed on its first run may have been prepared all the same.
      if (!isPrepared && name) connection.close({ type: "S", name }, true);
      if (!isPrepared) connection.parse({ name, text, types: [] }, true);
      connection.bind({ statement: name, values: this.parameters[index] }, true);
      if (!isPrepared) connection.describe({ type: "P" }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.columns = fields.map(({ name, dataTypeID }) => ({
      name,
      parse: columnTypes.getTypeParser(dataTypeID, "text") as unknown as Column["parse"],
    }));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row: Record<string, unknown> = {};
    let index = 0;
    try {
      for (const column of this.columns) {
        const text = fields[index++];
        row[column.name] = text == null ? null : column.parse(text);
      }
      this.rows.push(row);
    } catch (error) {
      // This runs in the socket's listener, where a throw would end the process.
      this.parseFailure ??= { error };
    }
    try {
      this.statements[this.answered]?.meter?.countRow(row);
    } catch (error) {
      // Gigabytes may follow, and only closing the connection stops them at once.
      this.handleError(error);
      this.socket?.destroy(new Error("A statement fetched too much."));
    }
  }

  handleCommandComplete(): void {
    const name = this.statements[this.answered++]?.name;
    if (name) this.prepared.set(name, this.columns);
    this.expect(this.statements[this.answered]);
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete();
  }

  handleReadyForQuery(): void {
    if (this.parseFailure) this.handleError(this.parseFailure.error);
    else this.finish(undefined, this.rows);
  }

  handleError(error: unknown): void {
    this.finish(error);
  }

  /** Only the first outcome counts: an exchange that is aborted also hears of its closed socket. */
  private finish(error: unknown, rows?: Rows): void {
    const { callback } = this;
    this.callback = undefined;
    callback?.(error, rows);
  }

  private expect(statement: Outgoing | undefined): void {
    if (!statement) return;
    this.columns = this.prepared.get(statement.name ?? "") ?? [];
    this.rows = [];
    this.parseFailure = undefined;
  }
}
