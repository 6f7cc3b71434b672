import { identifier, join, raw, type Sql, sql } from "../../database/sql.js";
import { AmbitError } from "../../errors.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { INTERNAL_TABLES } from "../../records/entities/internal-tables.js";
import type { Store } from "../../records/store.js";
import { isIdentifier, isSymbol, isWord, type Token, tokenize } from "./tokens.js";
import { viewSql } from "./views.js";

export interface GuardedStatement {
  sql: Sql;
  /** Whether it inserts, updates or deletes in one of the adopter's plain tables. It then gives one row for each. */
  isWrite: boolean;
}

/** The patterns also cover the tables of later releases, and of run-time entities that are newer than the catalog. */
export const isAmbitTable = (name: string, { entities }: Catalog): boolean =>
  INTERNAL_TABLES.includes(name) ||
  /^ambit__|^custom_[0-9a-f]{8}$/.test(name) ||
  entities.some(({ table }) => table === name);

/**
 * Makes one statement of an EntityManager safe to run for the store's viewer, or refuses it. In PostgreSQL, a `with`
 * query hides the table of the same name. So each entity's table that the statement names is put behind the viewer's
 * view of it, and each of Ambit's other tables behind nothing. What such a query cannot hide is refused.
 */
export async function guardStatement(store: Store, given: string): Promise<GuardedStatement> {
  const { catalog } = store.viewer;
  const tokens = tokenize(given);
  let text = isSymbol(tokens.at(-1), ";") ? given.slice(0, tokens.pop()?.index) : given;
  const command = tokens.find((token) => !isSymbol(token, "("));
  const isWrite = isWord(command, "insert", "update", "delete");
  if (!(isWrite || isWord(command, "select", "with", "values")) || tokens.some((token) => isSymbol(token, ";"))) {
    throw new Error("An EntityManager runs one select, insert, update or delete at a time, and no other SQL.");
  }
  const named = new Set(tokens.filter(isIdentifier).map(({ value }) => value));
  const tables = new Set<string>();
  const qualifiers = new Set<string>();
  for (const [index, token] of tokens.entries()) {
    refuseBypass(tokens, index, command);
    if (!isIdentifier(token) || !isAmbitTable(token.value, catalog)) continue;
    if (isSymbol(tokens[index - 1], ".")) qualifiers.add(tokens[index - 2]?.value ?? "");
    else tables.add(token.value);
  }
  await refuseSchemas(store, [...qualifiers]);
  if (isWrite) refuseAmbitTarget(tokens, catalog);
  const entities = catalog.entities.filter(({ table }) => tables.has(table));
  const internal = [...tables].filter((name) => !entities.some(({ table }) => table === name));
  refuseInternal(tokens, internal);
  if (entities.length > 0) refuseRowLocks(tokens);

  // In a subquery, the statement's own `with` can neither write nor redefine a table that the views read.
  if (isWord(command, "with")) text = `select * from (${text}\n) statement`;
  if (isWrite && !tokens.some((token) => isWord(token, "returning"))) text += "\nreturning 1";
  // A `with` query sees those before it, so the views come first, while the names still mean the tables.
  const inner = (index: number): Sql => identifier(`ambit__view_${index}`);
  const scanned = scannedEntity(tokens, entities);
  const queries = [
    ...entities.map((entity, index) => {
      const view = viewSql(store.accessSql, entity, entity === scanned ? "scan" : "few", named);
      return sql`${inner(index)} as not materialized (${view})`;
    }),
    ...entities.map(({ table }, index) => sql`${identifier(table)} as not materialized (table ${inner(index)})`),
    ...internal.map((name) => sql`${identifier(name)} as (select where false)`),
  ];
  return { isWrite, sql: queries.length > 0 ? sql`with ${join(queries)} ${raw(text)}` : raw(text) };
}

function refuseBypass(tokens: readonly Token[], index: number, command: Token | undefined): void {
  const [token, next] = [tokens[index], tokens[index + 1]];
  if (isWord(token, "into") && !isWord(command, "insert")) throw new Error("An EntityManager creates no tables.");
  if (isWord(token, "u") && isSymbol(next, "&")) throw new Error("An EntityManager takes no U& escapes.");
  // These hold samples of hidden values, or run SQL that is given as text.
  if (isIdentifier(token) && /^pg_stat|_to_xml|^ts_stat$/.test(token.value)) {
    throw new Error(`An EntityManager cannot use ${token.value}, which reads past the viewer's rights.`);
  }
  // PostgreSQL reports this fault only when a row matches up to it, and that row could be a hidden one.
  if (isWord(token, "like", "ilike") && next?.kind === "text" && endsInEscape(next.value)) {
    throw new AmbitError("BAD_USER_INPUT", "A pattern cannot end with a single backslash.");
  }
}

function endsInEscape(literal: string): boolean {
  let count = 0;
  while (literal.at(-2 - count) === "\\") count++;
  return (/^e/i.test(literal) ? count / 2 : count) % 2 === 1;
}

/** A qualifier is usually the alias of a plain table that has a column with the name of one of Ambit's tables. */
async function refuseSchemas({ db }: Store, qualifiers: readonly string[]): Promise<void> {
  if (qualifiers.length === 0) return;
  if ((await db.query(sql`select from pg_namespace where nspname = any(${qualifiers}::text[])`)).length === 0) return;
  throw new Error("Name Ambit's tables without a schema, so that the viewer's rights apply to them.");
}

function refuseAmbitTarget(tokens: readonly Token[], catalog: Catalog): void {
  const target = tokens.find(
    (token) => isIdentifier(token) && !isWord(token, "insert", "into", "update", "delete", "from", "only"),
  );
  if (!target || !isAmbitTable(target.value, catalog)) return;
  throw new Error(
    `SQL cannot write to ${target.value}, since it would skip Ambit's checks and history. ` +
      "Change entities and flush, or use em.nativeUpdate or em.nativeDelete.",
  );
}

function refuseInternal(tokens: readonly Token[], internal: readonly string[]): void {
  const read = tokens.find(
    (token, index) =>
      isIdentifier(token) && internal.includes(token.value) && isWord(tokens[index - 1], "from", "join"),
  );
  if (read) throw new Error(`The table ${read.value} is Ambit's own, and an EntityManager cannot read it.`);
}

/** PostgreSQL would ignore the clause for a `with` query, and lock nothing. */
function refuseRowLocks(tokens: readonly Token[]): void {
  if (
    tokens.some((token, index) => isWord(token, "for") && isWord(tokens[index + 1], "update", "share", "no", "key"))
  ) {
    throw new Error("Lock records with em.lock, or with the lockMode of em.find or em.findOne.");
  }
}

/** The entity of which the statement may want all rows: the first that it names, unless it looks rows up by an id. */
function scannedEntity(tokens: readonly Token[], entities: readonly Entity[]): Entity | undefined {
  const isLookup = tokens.some((token, index) => {
    const [operator, first, second] = tokens.slice(index + 1, index + 4);
    const operand = isSymbol(operator, "=") ? first : isWord(operator, "in") ? second : undefined;
    return isIdentifier(token) && /^(?!organization_).*_id$|^id$/.test(token.value) && operand?.kind === "text";
  });
  if (isLookup) return undefined;
  const first = tokens.find((token) => isIdentifier(token) && entities.some(({ table }) => table === token.value));
  return entities.find(({ table }) => table === first?.value);
}
