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

export interface Statement {
  text: string;
  values: unknown[];
}

/** A piece that stands in a statement several times sends its parameters once. */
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
