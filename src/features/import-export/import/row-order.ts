import type { Field } from "../../../records/entities/entity.js";
import { AmbitError, badInput } from "../../../errors.js";
import { labelOf } from "../cells.js";
import type { Column, KeyName } from "../columns.js";
import { quoted, fileError } from "../csv/errors.js";
import type { Cell, CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { idIn } from "./names.js";
import type { RowKeys } from "./row-keys.js";
import { keyField } from "./targets.js";

/** Names and waiting rows are held in memory, so their number is bounded. */
const MAX_HELD = 200_000;

const keyOf = (name: string): string => name.trim().toLowerCase();

/**
 * Orders the rows of a file whose rows refer to records of the same entity, as a unit does to its parent. A row that
 * refers to a name waits until every row that introduces that name has been stored. So the order of the file affects
 * neither which record a name finds nor whether the name is ambiguous.
 *
 * `collectNames` first reads the whole file and counts the rows that introduce each name. During the import, `ready`
 * holds back the rows that refer to a name whose count is above zero, and `done` lowers the counts and releases them.
 *
 * For example, take the rows "Berlin, parent Sales" and "Sales, no parent". Berlin is held back, because one row has
 * yet to introduce Sales. Storing the second row brings that count to zero, which releases Berlin.
 */
export class RowOrder {
  /** The positions of the cells that name a record of the same entity. */
  private readonly selfReferences: number[];
  /** The fields by which those cells can name a record, besides its title. */
  private readonly keyFields: Field[];
  /** The names and keys that a row gives to a new or changed record, by the row's number. */
  private readonly introduced = new Map<number, string[]>();
  /** For each name, how many rows that introduce it are not yet stored. */
  private readonly outstanding = new Map<string, number>();
  /** The rows that are held back, by the name that they wait for. */
  private readonly waiting = new Map<string, CsvRow[]>();
  private waitingCount = 0;

  constructor(
    private readonly job: Job,
    private readonly keys: RowKeys,
  ) {
    const { entity, file } = job;
    const isSelfReference = (column: Column): boolean =>
      column.kind === "reference"
        ? column.field.target === entity.key
        : column.kind === "owner" && entity.own === "units";
    this.selfReferences = file.columns.flatMap(({ field }, index) => (isSelfReference(field) ? index : []));
    const isUsed = (by: KeyName): boolean =>
      job.options.auto ||
      file.columns.some(({ field }) => isSelfReference(field) && field.kind === "reference" && field.by === by);
    this.keyFields = (["externalId", "email"] as const).filter(isUsed).flatMap((by) => keyField(entity, by) ?? []);
  }

  get hasSelfReferences(): boolean {
    return this.selfReferences.length > 0;
  }

  async collectNames(): Promise<void> {
    if (!this.hasSelfReferences) return;
    let namesAny = false;
    for await (const { rows } of this.job.file.batches()) {
      this.job.signal.throwIfAborted();
      namesAny ||= rows.some((row) => this.namesIn(row).length > 0);
      if (this.introduced.size <= MAX_HELD) {
        // A key that fails here fails again when its row is read, and is reported then.
        await this.keys.match(rows, (_row, error) => {
          if (!(error instanceof AmbitError)) throw error;
        });
        await Promise.all(rows.map((row) => this.noteName(row)));
      }
      this.job.writer.store.forget();
    }
    if (namesAny && this.introduced.size > MAX_HELD) throw tooMany();
  }

  /** Returns the rows that can be stored now. The others are held back, and `done` returns them later. */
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

  /** Marks rows as stored or refused, and returns the rows that were waiting for them. */
  done(rows: readonly { row: number }[]): CsvRow[] {
    const released = rows
      .flatMap(({ row }) => this.introduced.get(row) ?? [])
      .flatMap((key) => {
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

  /** Refuses the rows that still wait at the end of the file. They are in a cycle of references, or depend on one. */
  refuseWaiting(): void {
    for (const row of [...this.waiting.values()].flat()) {
      const { text = "", inputName = "" } = this.awaitedBy(row) ?? {};
      const message = `${quoted(text)} leads to rows that name each other in a circle. Empty one of those cells.`;
      this.job.problems.note(row.row, badInput(inputName, message));
    }
  }

  private namesIn({ cells }: CsvRow): { text: string; key: string; inputName?: string }[] {
    return this.selfReferences.flatMap((index) => {
      const text = String(cells[index] ?? "");
      const column = this.job.file.columns[index]?.field;
      // Another system's ids can look like Ambit's.
      const isOwnId = idIn(text) && !this.job.options.auto && !(column && "by" in column);
      return text === "" || isOwnId ? [] : { text, key: keyOf(text), inputName: column?.inputName };
    });
  }

  private awaitedBy(row: CsvRow): ReturnType<RowOrder["namesIn"]>[number] | undefined {
    return this.namesIn(row).find(
      ({ key }) => this.outstanding.has(key) && !this.introduced.get(row.row)?.includes(key),
    );
  }

  private async noteName(row: CsvRow): Promise<void> {
    const { entity, file, writer, idIndex, formerLabels } = this.job;
    const id = row.cells[idIndex] ?? this.keys.of(row)?.id;
    const record = id ? await writer.store.find(idIn(String(id)) ?? "", entity) : undefined;
    if (record === null) return;
    const valueOf = ({ name }: Field): Cell | undefined => {
      const index = file.columns.findIndex(({ field }) => field.name === name);
      return index < 0 ? record?.value(name) : row.cells[index];
    };
    const title = keyOf(entity.title.flatMap((field) => valueOf(field) ?? []).join(" "));
    const isNamed = title !== "" && !(record && title === keyOf(labelOf(record)));
    if (record && isNamed) formerLabels.set(record.id, labelOf(record));
    const changed = this.keyFields.filter((field) => valueOf(field) && valueOf(field) !== record?.value(field.name));
    const keys = [...(isNamed ? [title] : []), ...changed.map((field) => keyOf(String(valueOf(field))))];
    if (keys.length > 0) this.introduced.set(row.row, keys);
    for (const key of keys) this.outstanding.set(key, (this.outstanding.get(key) ?? 0) + 1);
  }
}

function tooMany(): Error {
  return fileError(`Where rows name each other, a file may add at most ${MAX_HELD} records. Split it, parents first.`);
}
