import { covers, levelOf, upTo } from "../../../access/scope.js";
import { type Entity, livesInOrganization } from "../../../records/entities/entity.js";
import type { Store } from "../../../records/store.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import { seenCells } from "../cells.js";
import { type Column, columnsOf } from "../columns.js";
import { type Cell, type CsvExportColumn, writeCsv } from "../csv/index.js";
import { type HiddenCells, HIDDEN_CELLS_HEADER, writeHiddenCells } from "../hidden-cells.js";
import { scan } from "./scan.js";
import type { Selection } from "./selection.js";

/**
 * Whether a record's cell in some column may omit hidden data. The answer depends only on the viewer's rights and never
 * on the stored value, so it reveals nothing.
 */
type MayHide = (record: VisibleRecord) => boolean;

/** The text of an export. `store` must be on a transaction, which has to last until the text has been read. */
export async function exportCsv(store: Store, entity: Entity, selection: Selection): Promise<AsyncGenerator<string>> {
  const all = columnsOf(entity).filter(({ kind }) => kind !== "hiddenCells");
  // Fields that Ambit gained after its first release follow the timestamps, so that the older columns keep their places.
  const later = all.filter((column) => "field" in column && column.field.newcomer);
  const columns = [...all.filter((column) => !later.includes(column)), ...later];
  const withTimes = <Item>(items: Item[], ...times: Item[]): Item[] =>
    items.toSpliced(columns.length - later.length, 0, ...times);
  const hiding = columns.map((column) => hidingIn(store.viewer, entity, column));
  const headers: CsvExportColumn[] = [
    ...withTimes<CsvExportColumn>(
      columns.map(({ name, type }) => ({ header: name, type })),
      { header: "createdAt", type: "DATETIME" },
      { header: "updatedAt", type: "DATETIME" },
    ),
    ...(hiding.some(Boolean) ? [{ header: HIDDEN_CELLS_HEADER, type: "STRING" as const }] : []),
  ];
  const cellsOf = async (record: VisibleRecord): Promise<Cell[]> => {
    const cells = await seenCells(record, columns);
    const hiddenCells: HiddenCells = new Map();
    for (const [index, column] of columns.entries()) {
      if (!hiding[index]?.(record) || (cells[index] !== null && column.kind !== "link")) continue;
      const shown = column.kind === "link" ? await store.linked(record, column.link) : [];
      hiddenCells.set(
        column.name,
        shown.map(({ id }) => id),
      );
    }
    return [...withTimes(cells, record.createdAt, record.updatedAt), writeHiddenCells(hiddenCells)];
  };
  const batches = await scan(store, entity, selection);
  async function* rows(): AsyncGenerator<Cell[][]> {
    for await (const records of batches) yield await Promise.all(records.map(cellsOf));
  }
  return writeCsv(headers, rows());
}

function hidingIn({ policy, catalog }: Viewer, entity: Entity, column: Column): MayHide | undefined {
  const view = policy.record(entity, "VIEW");
  if (column.kind === "link" || column.kind === "reference") {
    const target = catalog.targetOf(column.kind === "link" ? column.link : column.field);
    // A reference never leaves its record's organization.
    const staysHere = column.kind === "reference" && livesInOrganization(target) && levelOf(view) !== "GLOBAL";
    if (!covers(policy.record(target, "VIEW"), upTo(staysHere ? "ORGANIZATION" : "GLOBAL"))) return () => true;
  }
  if (!("field" in column) || covers(policy.field(entity, column.field, "VIEW"), view)) return undefined;
  return (record) => !record.canField(column.field, "VIEW");
}
