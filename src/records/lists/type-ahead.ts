import { atLeast } from "../../access/levels.js";
import { levelOf } from "../../access/scope.js";
import {
  and,
  FALSE,
  join,
  opaque,
  opaqueValue,
  raw,
  rowByRow,
  type Sql,
  sql,
  TRUE,
  unestimated,
  uuids,
} from "../../database/sql.js";
import { badInput, limitExceeded } from "../../errors.js";
import type { Entity, Field } from "../entities/entity.js";
import {
  ownedWordFields,
  ownedWordsSql,
  titleAndEmails,
  titleKeySql,
  wordSetSql,
  wordsSql,
} from "../entities/words.js";
import { MAX_STRING_LENGTH } from "../limits.js";
import { OwnerPage } from "../paging/owner-page.js";
import { literal } from "../paging/page-request.js";
import { masked } from "../sql/access-sql.js";
import type { SortKey } from "../sql/keyset.js";
import { levelSql } from "../sql/level-sql.js";
import { type TableRow, tableRow } from "../sql/row.js";
import { titleSql } from "../sql/titles.js";
import type { Store } from "../store.js";
import { refuseUnstorable } from "../values.js";

export interface TypeAheadArgs {
  text: string;
  entities?: readonly string[] | null;
  first?: number | null;
}

export interface Match {
  id: string;
  entity: Entity;
  title: string | null;
}

interface MatchRow {
  id: string;
  title: string | null;
  /** What the matches of one rank are ordered by. */
  key: string | null;
  /** The place of the row's entity in the statement. */
  source: number;
  /** How many matches of that entity were gathered. */
  gathered: number;
}

const DEFAULT_COUNT = 10;
/** Sorts after every character that can follow a prefix. */
const LAST_CHARACTER = raw("chr(1114111)");

/**
 * The viewable records in which each word of the text starts a word of the title or of an email address. There are
 * three ranks, and a later one is only searched while there is room left:
 *
 * 1. The title starts with the text. An index has these in order, so even one letter reads only a few rows.
 * 2. All the words are in the title.
 * 3. Some are in an email address.
 *
 * Within a rank, titles are in alphabetical order, so an exact match is first. Only what the viewer sees is matched and
 * ranked: nothing depends on how common a word is, since that would count hidden records too.
 */
export async function typeAhead(store: Store, args: TypeAheadArgs): Promise<Match[]> {
  const { text } = args;
  refuseUnstorable(text, "text");
  if (text.length > MAX_STRING_LENGTH) {
    throw limitExceeded(`text may hold at most ${MAX_STRING_LENGTH} characters.`, "text");
  }
  const count = checkedCount(store, args.first);
  const rows = entitiesOf(store, args.entities).map((entity) => tableRow(entity));
  const search = new Search(store, text, count);
  await search.addTitleStarts(rows);
  await search.addWordStarts(rows, (entity) => entity.title);
  await search.addWordStarts(rows, titleAndEmails);
  return search.matches;
}

function checkedCount({ limits: { maxPageSize } }: Store, first: number | null | undefined): number {
  if (first == null) return Math.min(DEFAULT_COUNT, maxPageSize);
  if (first < 0) throw badInput("first", "first must be 0 or more.");
  if (first > maxPageSize) throw limitExceeded(`first may be at most ${maxPageSize}.`, "first");
  return first;
}

function entitiesOf(
  { viewer: { catalog, policy }, limits }: Store,
  names: readonly string[] | null | undefined,
): Entity[] {
  if (names && names.length > limits.maxListLength) {
    throw limitExceeded(`entities may hold at most ${limits.maxListLength} entries.`, "entities");
  }
  const entities = names?.map((name) => catalog.entity(name, "entities")) ?? catalog.entities;
  return [...new Set(entities)].filter((entity) => policy.record(entity, "VIEW").length > 0);
}

/** Collects the matches of one text, rank by rank. */
class Search {
  readonly matches: Match[] = [];
  /** The folded words of the text. Null if it has none, and then nothing matches. */
  private readonly words: Sql;
  /** Asks for words that start with each of those. */
  private readonly query: Sql;

  constructor(
    private readonly store: Store,
    text: string,
    private readonly count: number,
  ) {
    this.words = sql`nullif(${wordsSql(sql`${text}::text`)}, '')`;
    this.query = sql`ambit_word_starts(${this.words})`;
  }

  /** The statement is prepared if the text and the viewer's reach make no difference to any of its plans. */
  async addTitleStarts(all: readonly TableRow[]): Promise<void> {
    const rows = all.filter(({ entity }) => entity.title.length > 0);
    const fixed = rows.map((row) => this.withFixedPlan(row, this.titleStarts(row, opaqueValue)));
    const planned = (row: TableRow): Sql[] => {
      const { title } = row.entity;
      // The index of titles includes hidden parts, so it cannot serve a viewer from whom some are hidden.
      const isCandidate = this.areVisible(row, title) ? TRUE : this.hasWords(row, title);
      return this.planned(row, and(isCandidate, this.titleStarts(row)));
    };
    const prepare = fixed.every((selects) => selects !== undefined);
    this.add(rows, await this.fetch(rows, (row, index) => fixed[index] ?? planned(row), prepare));
  }

  private titleStarts(row: TableRow, bound = (value: Sql): Sql => value): Sql {
    const key = this.keyOf(row);
    return sql`${key} >= ${bound(this.words)} and ${key} < ${bound(sql`${this.words} || ${LAST_CHARACTER}`)}`;
  }

  /**
   * The first titles that meet `starts`. They come from each owner's index if the list of owners is short, and
   * otherwise from the index of all titles. Undefined where the best plan depends on the reach.
   */
  private withFixedPlan(row: TableRow, starts: Sql): Sql[] | undefined {
    const { accessSql, viewer, tuning } = this.store;
    const scope = viewer.policy.record(row.entity, "VIEW");
    if (!this.areVisible(row, row.entity.title)) return undefined;
    if (atLeast(levelOf(scope), "ORGANIZATION")) return this.planned(row, starts);
    const owners = accessSql.listedOwners(scope, row);
    if (row.entity.own || levelOf(scope) === "NONE") return undefined;
    if (!owners?.isShort) {
      // Units are listed only at Division level, so their list can be missing however few they are.
      if (!owners && row.entity.ownership !== "USER") return undefined;
      const inOrganization = levelSql("ORGANIZATION", row, accessSql.prepared.parameters, "few");
      const where = and(starts, inOrganization, unestimated(accessSql.within(scope, row, "table walk")));
      return [this.best(row, sql`${row.table} where ${where}`, raw("0"))];
    }
    const keys: SortKey[] = [
      { name: "title", value: this.keyOf(row), type: "STRING", nullable: false, descending: false },
      { name: "id", value: row.id, type: "REFERENCE", nullable: false, descending: false },
    ];
    const select = sql`${row.id}, ${titleSql(accessSql, row)} as title`;
    const request = { row, scope, select, withKeys: true, narrowing: TRUE, bounds: starts, keys, limit: this.room };
    const page = new OwnerPage(accessSql, scope, request, tuning.sampleFactor);
    const first = owners.size > tuning.fewOwners ? page.sample() : owners.size > 1 ? page.rank() : page.merge();
    return [sql`select id, title, k0 as key, 0 as gathered from (${first}) page`];
  }

  /**
   * PostgreSQL cannot tell how many words start with a prefix. If it expected many and there were none, it would read
   * the whole index of titles. So the matches are gathered first, and it plans by itself only where they are many.
   */
  async addWordStarts(all: readonly TableRow[], fieldsOf: (entity: Entity) => readonly Field[]): Promise<void> {
    const rows = all.filter(({ entity }) => fieldsOf(entity).length > 0);
    const { maxGathered } = this.store.tuning;
    // The earlier ranks left room, so all their matches are known.
    const known = opaque(uuids(this.matches.map(({ id }) => id)));
    const condition = (row: TableRow, query = this.query): Sql =>
      and(this.hasWords(row, fieldsOf(row.entity), query), rowByRow(sql`${row.id} <> all(${known})`));
    const fixed = rows.map((row) =>
      this.amongOwnersWords(row, fieldsOf(row.entity), condition(row, opaqueValue(this.query))),
    );
    const parts = (row: TableRow, index: number): Sql[] =>
      fixed[index] ?? this.store.accessSql.viewableParts(row, condition(row));
    const prepare = fixed.every((found) => found !== undefined);
    const found = await this.fetch(
      rows,
      (row, index) => this.gathered(row, parts(row, index), maxGathered + 1),
      prepare,
    );
    const common = new Set(found.filter(({ gathered }) => gathered > maxGathered).map(({ source }) => rows[source]));
    const again = await this.fetch(rows, (row) => (common.has(row) ? this.planned(row, condition(row)) : []));
    this.add(rows, [...found.filter(({ source }) => !common.has(rows[source])), ...again]);
  }

  /**
   * The viewable rows that meet `condition`, in parts. Only the owners' own words are read, so the cost does not grow with
   * the table, and one plan serves all. Undefined unless the owners are few, and their index has the words of `fields`.
   */
  private amongOwnersWords(row: TableRow, fields: readonly Field[], condition: Sql): Sql[] | undefined {
    const { prepared } = this.store.accessSql;
    const scope = prepared.viewer.policy.record(row.entity, "VIEW");
    const indexed = ownedWordFields(row.entity);
    const isIndexed = fields.every(({ key }) => indexed.some((field) => field.key === key));
    const owners = isIndexed && levelOf(scope) !== "NONE" && prepared.listedOwners(scope, row);
    if (!owners || owners.size > this.store.tuning.fewOwners) return undefined;
    const [owned = FALSE, ...granted] = prepared.viewableParts(row, condition);
    const query = opaqueValue(sql`ambit_owned_word_starts(${owners.array}, ${this.words})`);
    const isCandidate = sql`${ownedWordsSql(row.entity, (name) => row.column(name))} @@ ${query}`;
    return [and(isCandidate, unestimated(owned)), ...granted];
  }

  private get room(): number {
    return this.count - this.matches.length;
  }

  /** Runs the selects of all entities as one statement. */
  private async fetch(
    rows: readonly TableRow[],
    selectsOf: (row: TableRow, index: number) => Sql[],
    prepare = false,
  ): Promise<MatchRow[]> {
    if (this.room === 0) return [];
    const selects = rows.flatMap((row, index) =>
      selectsOf(row, index).map((select) => sql`select *, ${literal(index)} as source from (${select}) found`),
    );
    return selects.length > 0 ? this.store.db.query<MatchRow>(join(selects, " union all "), { prepare }) : [];
  }

  private add(rows: readonly TableRow[], found: MatchRow[]): void {
    for (const { id, title, source } of found.sort(compareMatches).slice(0, this.room)) {
      const row = rows[source];
      if (row) this.matches.push({ id, title, entity: row.entity });
    }
  }

  /**
   * The best matches among the viewer's grants, by whichever plan PostgreSQL chooses. It sends no more rows than a fixed
   * plan does, because rows count towards the limit on an answer's size, and hidden users can decide which form is used.
   */
  private planned(row: TableRow, condition: Sql): Sql[] {
    const parts = this.store.accessSql.viewableParts(row, condition).filter((where) => where !== FALSE);
    const selects = parts.map((where) => this.best(row, sql`${row.table} where ${where}`, raw("0")));
    if (selects.length <= 1) return selects;
    const all = join(
      selects.map((select) => sql`(${select})`),
      " union all ",
    );
    return [sql`select * from (${all}) parts order by key, id limit ${literal(this.room)}`];
  }

  /**
   * The best of all matches, if there are fewer than `most`. Otherwise it gives up and sends no texts, since hidden
   * records can decide which matches PostgreSQL comes across first.
   */
  private gathered(row: TableRow, parts: readonly Sql[], most: number): Sql[] {
    const selects = parts.map((where) => sql`select * from ${row.table} where ${where}`);
    const matches = sql`(select * from (${join(selects, " union all ")}) parts limit ${literal(most)}) ${raw(row.alias)}`;
    const ifAll = (column: string): Sql =>
      sql`case when gathered < ${literal(most)} then ${raw(column)} end as ${raw(column)}`;
    // As a parameter, the room that is left does not make a prepared statement of its own.
    const best = this.best(row, matches, raw("count(*) over ()::int"), opaqueValue(sql`${this.room}::int`));
    return [sql`select id, ${ifAll("title")}, ${ifAll("key")}, gathered from (${best}) best`];
  }

  private best(row: TableRow, from: Sql, gathered: Sql, limit = literal(this.room)): Sql {
    return sql`select ${row.id}, ${titleSql(this.store.accessSql, row)} as title, ${this.keyOf(row)} as key,
      ${gathered} as gathered from ${from} order by key, ${row.id} limit ${limit}`;
  }

  private keyOf(row: TableRow): Sql {
    return titleKeySql(this.seen(row, row.entity.title));
  }

  private hasWords(row: TableRow, fields: readonly Field[], query = this.query): Sql {
    const matches = (texts: Sql[]): Sql => sql`${wordSetSql(texts)} @@ ${query}`;
    // The index covers hidden values too, so it only narrows the candidates.
    const stored = matches(fields.map(({ column }) => row.column(column)));
    return this.areVisible(row, fields) ? stored : and(stored, matches(this.seen(row, fields)));
  }

  private seen(row: TableRow, fields: readonly Field[]): Sql[] {
    return fields.map((field) => masked(this.store.accessSql.field(row, field, "few")));
  }

  private areVisible(row: TableRow, fields: readonly Field[]): boolean {
    return fields.every((field) => this.store.accessSql.field(row, field, "few").visible === TRUE);
  }
}

/** The order that each select has: by the bytes of the key with nulls last, and then by id. */
function compareMatches(a: MatchRow, b: MatchRow): number {
  const byKey =
    a.key === null || b.key === null
      ? Number(a.key === null) - Number(b.key === null)
      : Buffer.compare(Buffer.from(a.key), Buffer.from(b.key));
  return byKey || (a.id < b.id ? -1 : 1);
}
