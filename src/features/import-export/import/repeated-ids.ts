import { sql, uuids } from "../../../database/sql.js";
import { badInput } from "../../../errors.js";
import type { CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { idIn } from "./names.js";

/** Refuses a second row for the same record. The ids seen so far are in a temporary table, so memory use stays flat. */
export class RepeatedIds {
  private hasTable = false;

  constructor(private readonly job: Job) {}

  async without(rows: CsvRow[]): Promise<CsvRow[]> {
    const { idIndex, writer, problems } = this.job;
    const ids = idIndex < 0 ? [] : rows.map(({ cells }) => idIn(String(cells[idIndex] ?? "")) ?? null);
    if (!ids.some(Boolean)) return rows;
    if (!this.hasTable) await writer.db.query(sql`create temp table imported (id uuid primary key) on commit drop`);
    this.hasTable = true;
    const added = await writer.db.query<{ id: string }>(sql`
      insert into pg_temp.imported select unnest(${uuids(ids.filter(Boolean))}) on conflict do nothing returning id`);
    const firstSeen = new Set(added.map(({ id }) => id));
    return rows.filter(({ row }, index) => {
      const id = ids[index];
      if (!id || firstSeen.delete(id)) return true;
      problems.note(
        row,
        badInput("id", "An earlier row has this id too. Keep one, or empty the cell for a new record."),
      );
      return false;
    });
  }
}
