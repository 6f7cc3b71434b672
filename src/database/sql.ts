/** A piece of SQL. Whatever is put into the `sql` template travels as a parameter, unless it is a piece itself. */
export class Sql {
  constructor(
    readonly texts: readonly string[],
    readonly values: readonly unknown[],
  ) {}
}

export const sql = (texts: TemplateStringsArray, ...values: unknown[]): Sql => new Sql(texts, values);

/** For text written in the source. Never for text from a user. */
export const raw = (text: string): Sql => new Sql([text], []);

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const identifier = (name: string): Sql => raw(quoted(name));

export const TRUE = raw("true");
export const FALSE = raw("false");
export const EMPTY = raw("");

export function join(pieces: readonly Sql[], separator = ", "): Sql {
  return new Sql(["", ...pieces.map((_, index) => (index < pieces.length - 1 ? separator : ""))], pieces);
}

function connect(conditions: readonly Sql[], word: string, neutral: Sql, decisive: Sql): Sql {
  if (conditions.includes(decisive)) return decisive;
  const rest = conditions.filter((condition) => condition !== neutral);
  return rest.length > 1 ? sql`(${join(rest, word)})` : (rest[0] ?? neutral);
}

export const and = (...conditions: Sql[]): Sql => connect(conditions, " and ", TRUE, FALSE);
export const or = (...conditions: Sql[]): Sql => connect(conditions, " or ", FALSE, TRUE);

/** Two-valued: a condition that is null counts as false. */
export function not(condition: Sql): Sql {
  if (condition === TRUE) return FALSE;
  return condition === FALSE ? TRUE : sql`((${condition}) is not true)`;
}

export const uuid = (id: string | null): Sql => sql`${id}::uuid`;
export const uuids = (ids: readonly (string | null)[]): Sql => sql`${ids}::uuid[]`;
export const jsonb = (value: unknown): Sql => sql`${JSON.stringify(value)}::jsonb`;

// The next few steer the planner, and change no answer.

/**
 * Hides a value from the planner. PostgreSQL plans a prepared statement anew each time, for as long as knowing its values
 * makes the plan look cheaper, even where the plan stays the same.
 */
export const opaqueValue = (value: Sql): Sql => sql`(select ${value})`;

class OpaqueIds extends Sql {}

/** The same for a `uuid[]`. Without the cast, `= any` would take the subquery for a list of rows. */
export const opaque = (ids: Sql): Sql =>
  ids instanceof OpaqueIds ? ids : new OpaqueIds(["(select ", ")::uuid[]"], [ids]);

/** A condition that is tested row by row, and never served by an index or a join. */
export const rowByRow = (condition: Sql): Sql =>
  condition === TRUE || condition === FALSE ? condition : sql`((${condition}) is true)`;

/** Like `rowByRow`, and the planner cannot tell how often it holds. So one prepared plan serves all values in it. */
export const unestimated = (condition: Sql): Sql =>
  condition === TRUE || condition === FALSE ? condition : sql`coalesce(${condition}, false)`;

/**
 * Like `rowByRow`, and tested last. The planner takes it to be very slow, so it combines every index that can rule rows
 * out beforehand, even where it expects one of them to leave only a few. It also uses no parallel workers.
 */
export const costly = (condition: Sql): Sql => sql`ambit_costly(${condition})`;

/**
 * Like `rowByRow`, for conditions that are tested from left to right until one fails. A plain `and` would go on after
 * one that is null, as a scope is for most rows outside it.
 */
export const inTurn = (...conditions: Sql[]): Sql => rowByRow(and(...conditions.map(rowByRow)));

/** Always true. Parallel workers may not call this function, so the table that it is a condition on is read without them. */
export const NO_WORKERS = raw("pg_backend_pid() <> 0");

/**
 * Equality, written so that the planner does not drop the column from `order by` as a constant. A query that orders by
 * the column first then uses an index that starts with it, even if statistics say that all rows hold one value.
 */
export const leading = (column: Sql, value: Sql): Sql => sql`${column} = any(array[${value}])`;

export interface Statement {
  text: string;
  values: unknown[];
}

/** Gives the text and its numbered parameters. A piece that is used several times sends its parameters only once. */
export function compile(statement: Sql): Statement {
  const values: unknown[] = [];
  const written = new Map<Sql, string>();
  const write = (piece: Sql): string => {
    let text = piece.values.length === 0 ? piece.texts[0] : written.get(piece);
    if (text !== undefined) return text;
    text = piece.texts[0] ?? "";
    for (let index = 0; index < piece.values.length; index++) {
      const value = piece.values[index];
      text += (value instanceof Sql ? write(value) : `$${values.push(value)}`) + piece.texts[index + 1];
    }
    written.set(piece, text);
    return text;
  };
  return { text: write(statement), values };
}
