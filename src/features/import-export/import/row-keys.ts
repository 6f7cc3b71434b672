import { livesInOrganization } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import { organizationOfNew } from "../../../records/writes/placement.js";
import { fileError, quoted } from "../csv/errors.js";
import type { CsvRow } from "../csv/index.js";
import type { Job } from "./job.js";
import { comparable, type Key, matchKeys } from "./key-matches.js";
import type { Names } from "./names.js";
import { keyField } from "./targets.js";

/** What a row's key has led to. */
export interface KeyedRow {
  /** Equal for two rows that have the same key. */
  identity: string;
  /** Undefined if no record that the viewer may view has the key. The row is then a new record. */
  id?: string;
}

/** Finds the records that rows without an `ambitId` update: by the option `match`, or by their external ids. */
export class RowKeys {
  readonly key: Key | undefined;
  private readonly keyIndex: number;
  private readonly organizationIndex: number;
  private readonly found = new WeakMap<CsvRow, KeyedRow>();

  constructor(
    private readonly job: Job,
    private readonly names: Names,
  ) {
    const { entity, file, options } = job;
    const field = options.match?.field ?? keyField(entity, "externalId");
    this.keyIndex = file.columns.findIndex(({ field: column }) => column.kind === "value" && column.field === field);
    this.organizationIndex = file.columns.findIndex(({ field: column }) => column.kind === "organization");
    const header = file.columns[this.keyIndex]?.header;
    if (options.match && header === undefined) {
      const message = `The option match needs a column for ${options.match.field.name}. Add or map one.`;
      throw fileError(message, file.headerRow);
    }
    // In an export, an empty ambitId asks for a new record, whatever its external id.
    const isAskedFor = header !== undefined && (options.auto || options.mapping.isMapped(header));
    this.key = options.match ?? (field && isAskedFor ? { field } : undefined);
  }

  /** Only for a row that `match` has returned. */
  of(row: CsvRow): KeyedRow | undefined {
    return this.key && this.found.get(row);
  }

  /** Looks up the keys of a batch, and returns the rows for which that did not fail. */
  async match(rows: CsvRow[], onError: (row: number, error: unknown) => undefined): Promise<CsvRow[]> {
    const { key } = this;
    if (!key) return rows;
    const passed = await Promise.all(
      rows.map((row) => this.lookUp(key, row).catch((error) => onError(row.row, error))),
    );
    return passed.filter((row) => row !== undefined);
  }

  private async lookUp(key: Key, row: CsvRow): Promise<CsvRow> {
    const { entity, writer, idIndex, options } = this.job;
    const { store } = writer;
    const text = String(row.cells[this.keyIndex] ?? "");
    const value = comparable(key, text);
    if (value === "" || row.cells[idIndex]) return row;
    const named = row.cells[this.organizationIndex];
    const given = named ? await this.names.organization(String(named)) : options.organizationId;
    const isLocal = livesInOrganization(entity) && key.field.unique !== true;
    const here = isLocal ? [organizationOfNew(store, given)] : undefined;
    const { count, id } = await store.batched(key, `rows in ${here?.join()}`, text, (texts) =>
      matchKeys(store, { target: entity, organizationIds: here }, key, texts),
    );
    if (count > 1) {
      const message = `${quoted(text)} is ambiguous: ${count} ${entity.name} records have it. Give this row an ambitId.`;
      throw badInput(key.field.inputName, message);
    }
    this.found.set(row, { identity: `${here?.join()} ${value}`, id: id ?? undefined });
    return row;
  }
}
