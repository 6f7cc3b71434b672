import { allowLongStatements } from "../../../database/database.js";
import { and, raw, sql } from "../../../database/sql.js";
import type { Entity } from "../../../records/entities/entity.js";
import { filterSql } from "../../../records/sql/filter.js";
import { byKeys, selectKeys } from "../../../records/sql/keyset.js";
import { sortKeys } from "../../../records/sql/order.js";
import { projection, type RecordRow } from "../../../records/sql/projection.js";
import { tableRow } from "../../../records/sql/row.js";
import { searchSql } from "../../../records/sql/search.js";
import { withJoins } from "../../../records/sql/titles.js";
import type { Store } from "../../../records/store.js";
import { VisibleRecord } from "../../../records/visible-record.js";
import type { Selection } from "./selection.js";

const BATCH_SIZE = 500;

/**
 * Reads a whole list in batches. `store` must be on a transaction. It uses a SQL cursor, which sorts once; paging would
 * sort again for each page if the order has no index. The first batch is fetched at once, so that most errors occur
 * before any output is sent.
 */
export async function scan(store: Store, entity: Entity, args: Selection): Promise<AsyncGenerator<VisibleRecord[]>> {
  const { db, accessSql, limits } = store;
  const row = tableRow(entity);
  const keys = sortKeys(accessSql, row, args.orderBy);
  const narrowing = and(filterSql(accessSql, row, args.filter, limits), searchSql(accessSql, row, args.search));
  // The first fetch may have to sort the whole list.
  allowLongStatements(db);
  await db.query(sql`set local cursor_tuple_fraction = 1`);
  await db.query(sql`declare exported no scroll cursor for
    select ${projection(accessSql, row)}, ${selectKeys(keys)} from ${withJoins(row, keys).table}
    where ${and(accessSql.viewable(row, "scan"), narrowing)} order by ${byKeys(keys)}`);
  const fetch = (): Promise<RecordRow[]> => db.query<RecordRow>(raw(`fetch ${BATCH_SIZE} from exported`));
  let rows = await fetch();
  return (async function* () {
    for (; rows.length > 0; rows = await fetch()) {
      yield rows.map((found) => new VisibleRecord(store, entity, found));
      store.forget();
    }
  })();
}
