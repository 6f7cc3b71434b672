import type { Level } from "../../access/levels.js";
import { and, FALSE, leading, raw, rowByRow, type Sql, sql } from "../../database/sql.js";
import { selectKeys } from "../sql/keyset.js";
import type { Lens } from "../sql/lens.js";
import { ownersSql } from "../sql/owners.js";
import { reachSql, sharedSql, type Vantage } from "../sql/reach.js";
import { firstSql, literal, orderSql, type PageRequest, rowsOfKeysSql } from "./page-request.js";

/**
 * A page in an indexed order, at a level that reaches records through their owners. The keys are found in indexes
 * alone, so only the page's own rows are read. Each step leaves the planner no choice, so one plan serves every viewer.
 */
export class OwnerPage {
  private readonly vantage: Required<Vantage>;
  private readonly keys: Sql;
  private readonly first: Sql;

  constructor(
    lens: Lens,
    private readonly level: Level,
    private readonly request: PageRequest,
  ) {
    this.vantage = lens.opaqueVantage;
    this.keys = selectKeys(request.keys);
    this.first = firstSql(request.keys, request.limit);
  }

  /** Takes each owner's first records. Its cost grows with the owners, and is the same wherever their records sort. */
  merge(ownerCount: number): Sql {
    const { limit } = this.request;
    const owned = ownerCount > limit ? this.mergedByRank() : this.merged(this.owners(), literal(limit));
    return this.withShares(owned);
  }

  /** Goes along the organization's index and tests each owner. After `budget` rows it gives up, and merges. */
  walk(budget: number): Sql {
    const { row, keys, bounds, limit } = this.request;
    const along = sql`select ${this.keys}, ${row.organizationId}, ${row.ownerId} from ${row.table}
      where ${and(reachSql("ORGANIZATION", row, this.vantage, "walk"), bounds)} ${orderSql(keys, row.organizationId)}`;
    const walked = sql`select k0, k1 from (${along} limit ${literal(budget)}) ${raw(row.alias)}
      where ${reachSql(this.level, row, this.vantage, "walk")} ${firstSql(keys, limit, row.organizationId)}`;
    const gaveUp = sql`case when (select count(*) from walked) < ${literal(limit)}
      then exists (${along} offset ${literal(budget)} limit 1) end`;
    return this.withShares(sql`
      with walked as materialized (${walked})
      table walked union select * from (${this.mergedByRank()}) merged where ${gaveUp}`);
  }

  private owners(): Sql {
    return sql`(${ownersSql(this.level, this.request.row, this.vantage)}) o(id)`;
  }

  /** Ranks the owners by their first records. Each owner ahead of another leaves that one a place less on the page. */
  private mergedByRank(): Sql {
    const { keys, limit } = this.request;
    const heads = sql`select o.id, e.* from ${this.owners()}, lateral (${this.ofOwner(literal(1))}) e ${this.first}`;
    const room = sql`${literal(limit + 1)} - row_number() over (${orderSql(keys)})`;
    return this.merged(sql`(select id, ${room} as room from (${heads}) heads) o`, raw("o.room"));
  }

  private merged(owners: Sql, count: Sql): Sql {
    return sql`select e.* from ${owners}, lateral (${this.ofOwner(count)}) e ${this.first}`;
  }

  private ofOwner(count: Sql): Sql {
    const { row, keys, bounds } = this.request;
    const where = and(leading(row.ownerId, raw("o.id")), reachSql("ORGANIZATION", row, this.vantage, "few"), bounds);
    return sql`select ${this.keys} from ${row.table} where ${where} ${orderSql(keys, row.ownerId)} limit ${count}`;
  }

  private withShares(owned: Sql): Sql {
    const { row, bounds } = this.request;
    const isShared = sharedSql(row, this.vantage);
    if (isShared === FALSE) return rowsOfKeysSql(this.request, sql`select * from (${owned}) owned ${this.first}`);
    const shared = sql`select ${this.keys} from ${row.table} where ${and(isShared, rowByRow(bounds))} offset 0`;
    return rowsOfKeysSql(
      this.request,
      sql`(${owned}) union (select * from (${shared}) shared ${this.first}) ${this.first}`,
    );
  }
}
