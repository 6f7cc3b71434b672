import type { Level } from "../../access/levels.js";
import { levelOf, type Scope } from "../../access/scope.js";
import { and, FALSE, join, leading, opaque, opaqueValue, raw, type Sql, sql, TRUE } from "../../database/sql.js";
import { selectKeys } from "../sql/keyset.js";
import type { AccessSql } from "../sql/access-sql.js";
import { levelSql, listedOwners, ownersSql } from "../sql/level-sql.js";
import { indexedGrantSql } from "../sql/scope-sql.js";
import type { ViewerSql } from "../sql/viewer-sql.js";
import { onlyIf } from "./attempts.js";
import { firstSql, literal, orderSql, type PageRequest, rowsOfKeysSql } from "./page-request.js";

/** A number that differs between viewers, hidden from the planner so that one plan serves them all. */
const hidden = (count: number): Sql => opaqueValue(sql`${count}::int`);

/**
 * Builds the SQL for one page in an indexed order, at a level that reaches records through their owners.
 *
 * An index holds each owner's records in order, but no index holds the records of just the viewer's owners in order. So
 * the page's sort keys are collected from indexes first, and only the page's own rows are then read. Each step leaves
 * the planner no choice, so one prepared plan serves every viewer.
 *
 * There are four methods, which all give the same page. Take a page of 3, and four owners whose records have these
 * keys:
 *
 *     A: 1, 4, 9    B: 2, 3, 8    C: 5, 6, 7    D: 10, 11, 12
 *
 * Merge reads 3 keys from every owner, sorts all 12, and takes 1, 2, 3.
 *
 * Rank reads each owner's first key, and takes the best 3 owners: A, B, C. A could fill the page. B comes after A's
 * first record, so it can supply at most 2, and C at most 1. Only that many are read and merged. Rank is the fallback
 * of the next method.
 *
 * Sample reads 2 keys from each of some owners, say A, C and D. The third smallest of those is 5, so the true page
 * cannot end after 5. One scan takes all owners' keys up to 5, and the first 3 are the page. If the sample does not
 * fill a page, or the scan finds too many keys, the owners are ranked instead.
 *
 * Walk reads the whole organization's records in order, and skips those whose owner is out of reach. That is quick if
 * the viewer reaches many of them. If the page is not full after a set number of rows, it gives up.
 *
 * Finally, the first keys of every other grant, such as shares, are merged in.
 */
export class OwnerPage {
  private readonly viewer: ViewerSql;
  private readonly level: Level;
  private readonly keys: Sql;
  private readonly first: Sql;
  private readonly owners: Sql;

  constructor(
    accessSql: AccessSql,
    private readonly scope: Scope,
    private readonly request: PageRequest,
    private readonly sampleFactor: number,
    /** Makes each statement an attempt, which gives up if a grant has more rows than this. See `onlyIf`. */
    private readonly mostGranted?: number,
  ) {
    this.viewer = accessSql.prepared.parameters;
    this.level = levelOf(scope);
    this.keys = selectKeys(request.keys);
    this.first = firstSql(request.keys, request.limit);
    this.owners = ownersSql(this.level, request.row, this.viewer);
  }

  /** Reads a whole page of keys from each owner, which suits a few owners. */
  merge(): Sql {
    return this.withOtherGrants(this.merged(sql`(${this.owners}) o(id)`, literal(this.request.limit)));
  }

  /** Reads the fewest keys, which pays where each key has to be computed from its row. */
  rank(): Sql {
    return this.withOtherGrants(this.ranked());
  }

  /** The cost of sampling grows with the number of owners, but does not depend on where their records sort. */
  sample(): Sql {
    return this.withOtherGrants(this.sampled());
  }

  /**
   * Reads the organization's index in order and tests each row's owner. This is always an attempt, which gives up if
   * `budget` rows neither fill the page nor reach the end of the list.
   */
  walk(budget: number): Sql {
    const { row, keys, bounds, limit } = this.request;
    const along = sql`select ${this.keys}, ${row.organizationId}, ${row.ownerId} from ${row.table}
      where ${and(levelSql("ORGANIZATION", row, this.viewer, "walk"), bounds)} ${orderSql(keys, row.organizationId)}`;
    const walked = sql`select k0, k1 from (${along} limit ${literal(budget)}) ${raw(row.alias)}
      where ${levelSql(this.level, row, this.viewer, "table walk")} ${firstSql(keys, limit, row.organizationId)}`;
    const worked = sql`case when (select count(*) from walked) = ${literal(limit)} then true
      else not exists (${along} offset ${literal(budget)} limit 1) end`;
    return sql`with walked as materialized (${walked})
      select * from (${this.withOtherGrants(raw("table walked"), worked)}) attempt`;
  }

  /**
   * Selects the first keys that the level reaches. It estimates the page's last key from a sample of the owners, and
   * then scans all owners' keys up to that one.
   */
  sampled(): Sql {
    const { row, keys, limit } = this.request;
    const list = listedOwners(this.level, row, this.viewer);
    const [key] = keys;
    // Sampling needs a list of owners. It also fails where nulls sort first, because no comparison matches a null.
    if (!list || !key || (key.nullable && key.descending)) return this.ranked();
    const sampled = Math.max(1, Math.min(list.size, Math.max(limit, Math.ceil(Math.sqrt(list.size * limit) / 2))));
    const sample = sql`(${this.owners} limit ${hidden(sampled)}) o(id)`;
    const end = sql`select k0 from ${sample}, lateral (${this.ofOwner(hidden(Math.ceil((2 * limit) / sampled)))}) e
      ${orderSql(keys)} offset ${literal(limit - 1)} limit 1`;
    const isEarly = sql`${key.value} ${raw(key.descending ? ">=" : "<=")} (${end})`;
    const most = hidden(this.sampleFactor * limit * Math.ceil(list.size / sampled));
    const worked = sql`(select count(*) between ${literal(limit)} and ${most} - 1 from early)`;
    return sql`
      with early as materialized (${this.keysWhere(and(sql`${row.ownerId} = any(${opaque(list.array)})`, isEarly), most)})
      (select * from early where ${worked} ${this.first}) union all select * from (${this.ranked()}) r where not ${worked}`;
  }

  /** Ranks the owners by their first records. Each owner ahead of another leaves that one a place less on the page. */
  private ranked(): Sql {
    const { keys, limit } = this.request;
    const heads = sql`select o.id, e.* from (${this.owners}) o(id), lateral (${this.ofOwner(literal(1))}) e ${this.first}`;
    const room = sql`${literal(limit + 1)} - row_number() over (${orderSql(keys)})`;
    return this.merged(sql`(select id, ${room} as room from (${heads}) heads) o`, raw("o.room"));
  }

  private merged(owners: Sql, count: Sql): Sql {
    return sql`select e.* from ${owners}, lateral (${this.ofOwner(count)}) e ${this.first}`;
  }

  private ofOwner(count: Sql): Sql {
    return this.keysWhere(leading(this.request.row.ownerId, raw("o.id")), count);
  }

  /** Selects the first `count` keys that meet `isOwned`, from the index that starts with the owner. */
  private keysWhere(isOwned: Sql, count: Sql): Sql {
    const { row, keys, bounds } = this.request;
    const where = and(isOwned, levelSql("ORGANIZATION", row, this.viewer, "few"), bounds);
    return sql`select ${this.keys} from ${row.table} where ${where} ${orderSql(keys, row.ownerId)} limit ${count}`;
  }

  /**
   * Adds the first keys of each grant that is not by level, and reads the rows of the page that they all make. With
   * `isComplete`, which tells whether `owned` found all that it should, the statement is an attempt.
   */
  private withOtherGrants(owned: Sql, isComplete?: Sql): Sql {
    const { request, mostGranted } = this;
    const { row, bounds } = request;
    const granted = this.scope
      .filter(({ kinds }) => kinds.length > 0)
      .map((grant) => indexedGrantSql(grant, row, this.viewer, bounds))
      .filter((where) => where !== FALSE)
      .map((where, index) => ({ name: raw(`granted${index}`), where }));
    // A materialized query is planned for all of its rows, so it uses the grant's index. But it runs only as far as it is read.
    const gathered = granted.map(
      ({ name, where }) => sql`${name} as materialized (select ${this.keys} from ${row.table} where ${where})`,
    );
    const most = mostGranted === undefined ? raw("all") : literal(mostGranted + 1);
    const firsts = granted.map(({ name }) => sql`(select * from (table ${name} limit ${most}) g ${this.first})`);
    const picked = sql`${join([sql`select * from (${owned}) owned`, ...firsts], " union ")} ${this.first}`;
    let page = rowsOfKeysSql(request, picked);
    if (mostGranted !== undefined) {
      const areFew = granted.map(({ name }) => sql`not exists (table ${name} offset ${literal(mostGranted)})`);
      page = onlyIf(and(...areFew, isComplete ?? TRUE), page);
    } else if (isComplete) page = onlyIf(isComplete, page);
    return gathered.length > 0 ? sql`with ${join(gathered)} ${page}` : page;
  }
}
