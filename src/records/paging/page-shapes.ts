import { atLeast } from "../../access/levels.js";
import type { Queryable } from "../../database/database.js";
import { and, join, type Sql, sql, TRUE } from "../../database/sql.js";
import { hasOwnerColumn } from "../entities/entity.js";
import { selectKeys } from "../sql/keyset.js";
import type { Lens } from "../sql/lens.js";
import { listedOwners } from "../sql/owners.js";
import type { ListSizes } from "../viewer/reach-lists.js";
import { gatherPage } from "./gathered-page.js";
import { OwnerPage } from "./owner-page.js";
import { firstSql, isIndexedOrder, type PageRequest, rowsOfKeysSql } from "./page-request.js";

/** Thresholds that choose between SQL shapes. They change speed, never an answer. */
export interface Tuning extends ListSizes {
  /** Up to this many owners, a page merges each owner's first records. Above it, it walks the order first. */
  maxMergedOwners: number;
  /** A walk gives up after this many rows for each row wanted. */
  walkFactor: number;
  /** Up to this many matches of a filter or a search are gathered and sorted. */
  maxGathered: number;
}

export const DEFAULT_TUNING: Tuning = {
  maxListedOwners: 2500,
  maxShortList: 256,
  maxMergedOwners: 64,
  walkFactor: 200,
  maxGathered: 3000,
};

/** The first viewable rows in the order of the keys, by whichever SQL shape suits the viewer's reach. */
export async function fetchPage<Row>(db: Queryable, lens: Lens, request: PageRequest, tuning: Tuning): Promise<Row[]> {
  const { row, narrowing, isSearch, limit } = request;
  const { level } = lens.viewer.policy.record(row.entity, "VIEW");
  if (!isIndexedOrder(request) || row.entity.own || level === "NONE") return db.query(planned(lens, request));
  const isByOwner = hasOwnerColumn(row.entity) && !atLeast(level, "ORGANIZATION");
  const owners = (isByOwner ? listedOwners(level, row, lens.vantage)?.size : undefined) ?? Infinity;

  if (narrowing !== TRUE) {
    const mayBeFew = isSearch || owners < Infinity;
    const gathered = mayBeFew ? await gatherPage<Row>(db, lens, request, tuning.maxGathered) : undefined;
    return gathered ?? db.query(planned(lens, request));
  }
  if (!isByOwner) return db.query(alongIndex(lens, request, level === "GLOBAL"), { prepare: true });
  const page = new OwnerPage(lens, level, request);
  const statement = owners > tuning.maxMergedOwners ? page.walk(limit * tuning.walkFactor) : page.merge(owners);
  return db.query(statement, { prepare: true });
}

/** At Organization and Global, the page is a stretch of one index. */
function alongIndex(lens: Lens, { row, select, bounds, keys, limit }: PageRequest, isGlobal: boolean): Sql {
  return sql`select ${select}, ${selectKeys(keys)} from ${row.table} where ${and(lens.viewable(row, "walk"), bounds)}
    ${firstSql(keys, limit, isGlobal ? undefined : row.organizationId)}`;
}

/** Leaves the plan to PostgreSQL. */
function planned(lens: Lens, request: PageRequest): Sql {
  const { row, narrowing, bounds, keys, limit } = request;
  const first = firstSql(keys, limit);
  const parts = lens.viewableParts(row, and(narrowing, bounds));
  const firstOf = (columns: Sql, where: Sql): Sql => sql`select ${columns} from ${row.table} where ${where} ${first}`;
  if (parts.length === 1) return firstOf(sql`${request.select}, ${selectKeys(keys)}`, and(...parts));
  const each = parts.map((where) => sql`(${firstOf(selectKeys(keys), where)})`);
  return rowsOfKeysSql(request, sql`${join(each, " union all ")} ${first}`);
}
