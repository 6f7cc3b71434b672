import { hash } from "node:crypto";
import { sql, uuids } from "../../../database/sql.js";
import { badInput } from "../../../errors.js";
import type { CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { idIn } from "./names.js";
import type { RowKeys } from "./row-keys.js";

/** Refuses a second row for the same record. The ids seen so far are in a temporary table, so memory use stays flat. */
export class RepeatedIds {
  private hasTable = false;

  constructor(
    private readonly job: Job,
    private readonly keys: RowKeys,
  ) {}

  async without(rows: CsvRow[]): Promise<CsvRow[]> {
    const { idIndex, writer, problems } = this.job;
    const ids = idIndex < 0 && !this.keys.key ? [] : rows.map((row) => this.idsOf(row));
    const all = ids.flat();
    if (all.length === 0) return rows;
    if (!this.hasTable) await writer.db.query(sql`create temp table imported (id uuid primary key) on commit drop`);
    this.hasTable = true;
    const added = await writer.db.query<{ id: string }>(sql`
      insert into pg_temp.imported select unnest(${uuids(all)}) on conflict do nothing
      returning replace(id::text, '-', '') as id`);
    const firstSeen = new Set(added.map(({ id }) => id));
    return rows.filter((row, index) => {
      if ((ids[index] ?? []).filter((id) => !firstSeen.delete(id)).length === 0) return true;
      const field = this.keys.of(row) && this.keys.key?.field;
      const message = `An earlier row has this ${field?.name ?? "id"} too. Keep one, or empty the cell for a new record.`;
      return problems.note(row.row, badInput(field?.inputName ?? "id", message));
    });
  }

  /** Each as 32 hexadecimal digits. A row's key counts too, because a new record has no id yet. */
  private idsOf(row: CsvRow): string[] {
    const keyed = this.keys.of(row);
    const id = keyed ? keyed.id : idIn(String(row.cells[this.job.idIndex] ?? ""));
    return [...(id ? [id.replaceAll("-", "")] : []), ...(keyed ? [hash("sha256", keyed.identity).slice(0, 32)] : [])];
  }
}
