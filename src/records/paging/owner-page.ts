import type { Level } from "../../access/levels.js";
import { levelOf, type Scope } from "../../access/scope.js";
import { and, join, leading, opaque, raw, type Sql, sql } from "../../database/sql.js";
import { selectKeys } from "../sql/keyset.js";
import type { AccessSql } from "../sql/access-sql.js";
import { levelSql, listedOwners, ownersSql } from "../sql/level-sql.js";
import { indexedGrantSql } from "../sql/scope-sql.js";
import type { ViewerSql } from "../sql/viewer-sql.js";
import { firstSql, literal, orderSql, type PageRequest, rowsOfKeysSql } from "./page-request.js";

/** A number that differs between viewers, hidden from the planner so that one plan serves them all. */
const hidden = (count: number): Sql => sql`(select ${count}::int)`;

/**
 * A page in an indexed order, at a level that reaches records through their owners. The keys are found in indexes
 * alone, so only the page's own rows are read. Each step leaves the planner no choice, so one plan serves every viewer.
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
  ) {
    this.viewer = accessSql.preparedParameters;
    this.level = levelOf(scope);
    this.keys = selectKeys(request.keys);
    this.first = firstSql(request.keys, request.limit);
    this.owners = ownersSql(this.level, request.row, this.viewer);
  }

  /** Takes a whole page of keys from each owner. */
  merge(): Sql {
    return this.withOtherGrants(this.merged(sql`(${this.owners}) o(id)`, literal(this.request.limit)));
  }

  /** Its cost grows with the owners, and is the same wherever their records sort. */
  sample(): Sql {
    return this.withOtherGrants(this.sampled());
  }

  /** Goes along the organization's index and tests each owner. After `budget` rows it gives up, and sieves. */
  walk(budget: number): Sql {
    const { row, keys, bounds, limit } = this.request;
    const along = sql`select ${this.keys}, ${row.organizationId}, ${row.ownerId} from ${row.table}
      where ${and(levelSql("ORGANIZATION", row, this.viewer, "walk"), bounds)} ${orderSql(keys, row.organizationId)}`;
    const walked = sql`select k0, k1 from (${along} limit ${literal(budget)}) ${raw(row.alias)}
      where ${levelSql(this.level, row, this.viewer, "walk")} ${firstSql(keys, limit, row.organizationId)}`;
    const gaveUp = sql`case when (select count(*) from walked) < ${literal(limit)}
      then exists (${along} offset ${literal(budget)} limit 1) end`;
    return this.withOtherGrants(sql`
      with walked as materialized (${walked})
      table walked union select * from (${this.sampled()}) sampled where ${gaveUp}`);
  }

  /**
   * A sample of the owners' first keys fills a page, so the true page cannot end later than that one. A single scan then
   * takes every owner's keys up to there. If the sample is too small, or lets too many through, the owners are ranked.
   */
  private sampled(): Sql {
    const { row, keys, limit } = this.request;
    const list = listedOwners(this.level, row, this.viewer);
    const [key] = keys;
    // No comparison would let through the nulls that come first.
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

  /** From the owners' index. */
  private keysWhere(isOwned: Sql, count: Sql): Sql {
    const { row, keys, bounds } = this.request;
    const where = and(isOwned, levelSql("ORGANIZATION", row, this.viewer, "few"), bounds);
    return sql`select ${this.keys} from ${row.table} where ${where} ${orderSql(keys, row.ownerId)} limit ${count}`;
  }

  /** Adds the first keys of each grant that is not by level, and reads the rows of the page that they all make. */
  private withOtherGrants(owned: Sql): Sql {
    const { row, bounds } = this.request;
    const granted = this.scope
      .filter(({ kinds }) => kinds.length > 0)
      .map((grant) => indexedGrantSql(grant, row, this.viewer, bounds))
      .map(
        (where) => sql`(select * from (select ${this.keys} from ${row.table} where ${where} offset 0) g ${this.first})`,
      );
    return rowsOfKeysSql(
      this.request,
      sql`${join([sql`select * from (${owned}) owned`, ...granted], " union ")} ${this.first}`,
    );
  }
}
