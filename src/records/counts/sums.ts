import { one, type Queryable } from "../../database/database.js";
import { sql } from "../../database/sql.js";

const BATCH_SIZE = 20_000;

/**
 * Moves a batch of rows from `count_changes` into `count_sums`, which alters no count but keeps counts quick to read
 * (see triggers.ts). Returns whether more may be waiting. Several servers can run this at once: they skip each other's
 * rows, and lock the sums in the same order to avoid deadlocks.
 */
export async function sumUpCounts(db: Queryable): Promise<boolean> {
  const { count } = await one(
    db.query<{ count: number }>(sql`
      with taken as (
        delete from count_changes where ctid = any(array(
          select ctid from count_changes limit ${BATCH_SIZE} for update skip locked))
        returning *
      ), added as (
        insert into count_sums
        select entity_tag, organization_id, owner_id, sum(records) from taken group by 1, 2, 3 order by 1, 2, 3
        on conflict (entity_tag, organization_id, owner_id) do update set records = count_sums.records + excluded.records
      )
      select count(*)::int from taken`),
  );
  if (count > 0) {
    await db.query(sql`
      delete from count_sums where ctid = any(array(select ctid from count_sums where records = 0 for update skip locked))`);
  }
  return count === BATCH_SIZE;
}
