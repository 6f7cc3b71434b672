import { badInput } from "../../../errors.js";
import { labelOf } from "../cells.js";
import type { Column } from "../columns.js";
import { quoted, fileError } from "../csv/errors.js";
import type { CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { idIn } from "./names.js";

/** Names and waiting rows are held in memory, so their number is bounded. */
const MAX_HELD = 200_000;

const keyOf = (name: string): string => name.trim().toLowerCase();

/**
 * Where rows name records of their own entity, such as a unit its parent, holds each row back until every row that
 * brings that name is stored. So the order of a file changes neither what a name finds nor whether it is ambiguous.
 */
export class RowOrder {
  /** The positions of the cells that name a record of the same entity. */
  private readonly pointers: number[];
  /** The name that a row gives to a new or renamed record, by the row's number. */
  private readonly brought = new Map<number, string>();
  private readonly outstanding = new Map<string, number>();
  private readonly waiting = new Map<string, CsvRow[]>();
  private waitingCount = 0;

  constructor(private readonly job: Job) {
    const { entity, file } = job;
    const pointsBack = (column: Column): boolean =>
      column.kind === "reference"
        ? column.field.target === entity.key
        : column.kind === "owner" && entity.own === "units";
    this.pointers = file.columns.flatMap(({ field }, index) => (pointsBack(field) ? index : []));
  }

  get matters(): boolean {
    return this.pointers.length > 0;
  }

  async survey(): Promise<void> {
    if (!this.matters) return;
    let namesAny = false;
    for await (const { rows } of this.job.file.batches()) {
      this.job.signal.throwIfAborted();
      namesAny ||= rows.some((row) => this.namesIn(row).length > 0);
      if (this.brought.size <= MAX_HELD) await Promise.all(rows.map((row) => this.noteName(row)));
      this.job.writer.store.forget();
    }
    if (namesAny && this.brought.size > MAX_HELD) throw tooMany();
  }

  /** The rows that can be stored now. The others are kept, and come back from `done`. */
  ready(rows: CsvRow[]): CsvRow[] {
    if (this.outstanding.size === 0) return rows;
    return rows.filter((row) => {
      const awaited = this.awaitedBy(row)?.key;
      if (awaited === undefined) return true;
      if (++this.waitingCount > MAX_HELD) throw tooMany();
      if (!this.waiting.get(awaited)?.push(row)) this.waiting.set(awaited, [row]);
      return false;
    });
  }

  /** Takes rows that are stored or refused, and gives those that waited for them. */
  done(rows: readonly { row: number }[]): CsvRow[] {
    const released = rows.flatMap(({ row }) => {
      const key = this.brought.get(row);
      if (key === undefined) return [];
      const left = (this.outstanding.get(key) ?? 0) - 1;
      if (left > 0) this.outstanding.set(key, left);
      else this.outstanding.delete(key);
      const freed = left > 0 ? [] : (this.waiting.get(key) ?? []);
      if (left <= 0) this.waiting.delete(key);
      return freed;
    });
    this.waitingCount -= released.length;
    return released.sort((a, b) => a.row - b.row);
  }

  /** At the end of the file, whatever still waits depends on a circle. */
  refuseWaiting(): void {
    for (const row of [...this.waiting.values()].flat()) {
      const { text = "", inputName = "" } = this.awaitedBy(row) ?? {};
      const message = `${quoted(text)} leads to rows that name each other in a circle. Empty one of those cells.`;
      this.job.problems.note(row.row, badInput(inputName, message));
    }
  }

  private namesIn({ cells }: CsvRow): { text: string; key: string; inputName?: string }[] {
    return this.pointers.flatMap((index) => {
      const text = String(cells[index] ?? "");
      const inputName = this.job.file.columns[index]?.field.inputName;
      return text === "" || idIn(text) ? [] : { text, key: keyOf(text), inputName };
    });
  }

  private awaitedBy(row: CsvRow): ReturnType<RowOrder["namesIn"]>[number] | undefined {
    return this.namesIn(row).find(({ key }) => this.outstanding.has(key) && key !== this.brought.get(row.row));
  }

  private async noteName({ row, cells }: CsvRow): Promise<void> {
    const { entity, file, writer, idIndex, formerLabels } = this.job;
    const id = cells[idIndex];
    const record = id ? await writer.store.find(idIn(String(id)) ?? "", entity) : undefined;
    if (record === null) return;
    const parts = entity.title.flatMap(({ name }) => {
      const index = file.columns.findIndex(({ field }) => field.name === name);
      return (index < 0 ? record?.value(name) : cells[index]) ?? [];
    });
    const key = keyOf(parts.join(" "));
    if (key === "" || (record && key === keyOf(labelOf(record)))) return;
    if (record) formerLabels.set(record.id, labelOf(record));
    this.brought.set(row, key);
    this.outstanding.set(key, (this.outstanding.get(key) ?? 0) + 1);
  }
}

function tooMany(): Error {
  return fileError(`Where rows name each other, a file may add at most ${MAX_HELD} records. Split it, parents first.`);
}
