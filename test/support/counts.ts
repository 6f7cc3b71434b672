import { expect } from "vitest";
import { query } from "./database.js";

const NIL = "'00000000-0000-0000-0000-000000000000'";

/** Checks the stored counts against the records of every CRM and custom entity, and gives how many records there are. */
export async function expectTrueCounts(url: string) {
  const tables = await query(
    url,
    `select table_name as name from information_schema.columns where table_schema = 'public' and column_name = 'updated_at'
    and table_name not in ('users', 'roles', 'organizations', 'business_units', 'ambit__teams')`,
  );
  const rows = tables.map(({ name }) => `select to_jsonb(t) as record from "${name}" t`).join(" union all ");
  const real = await query(
    url,
    `select left(record->>'id', 8) as tag, coalesce(record->>'organization_id', ${NIL})::uuid as organization,
      coalesce(record->>'owner_id', record->>'organization_id', ${NIL})::uuid as owner, count(*)::int
    from (${rows}) records group by 1, 2, 3 order by 1, 2, 3`,
  );
  const stored = await query(
    url,
    `select entity_tag as tag, organization_id as organization, owner_id as owner, sum(records)::int as count
    from record_counts group by 1, 2, 3 having sum(records) <> 0 order by 1, 2, 3`,
  );
  expect(stored).toEqual(real);
  const wrongTotals = `select entity_tag, organization_id, sum(records) from (
      select entity_tag, organization_id, records from count_sums
      union all select entity_tag, organization_id, -records from ambit__count_totals) both_ways
    group by 1, 2 having sum(records) <> 0`;
  expect(await query(url, wrongTotals)).toEqual([]);
  return real.reduce((sum, { count }) => sum + count, 0);
}
