import { Button } from "@mantine/core";
import type { ColumnDef, SortingState } from "@tanstack/react-table";
import { type ReactElement, useMemo } from "react";
import { useSearchParams } from "react-router";
import { DataTable } from "../../components/data-table.js";
import { Pager, useChangeList, useListVariables } from "../../components/list-controls.js";
import { Empty, Loaded } from "../../components/states.js";
import { useSession } from "../../session/session.js";
import { countOf, nounOf, useEntity } from "../data/entity.js";
import { keyName } from "../data/operations.js";
import { type Row, useRows } from "../data/rows.js";
import { BulkBar } from "./bulk-bar.js";
import { type Column, columnsOf, titleColumn, useColumns } from "./columns.js";
import { EntityPage } from "./entity-page.js";
import { ExportButton } from "./export-button.js";
import { FilterBar } from "./filter-bar.js";
import { SELECT_COLUMN, useRowSelection } from "./row-selection.js";
import { useSelection } from "./selection.js";

function definitionOf({ key, label, order, isNumber, cell }: Column): ColumnDef<Row> {
  const className = isNumber ? "number-cell" : "text-cell";
  return {
    id: order ?? key,
    // The table offers to sort only a column that has an accessor, though the server does the sorting.
    accessorFn: order === undefined ? undefined : ({ id }) => id,
    sortDescFirst: false,
    header: () => <span className={isNumber ? "number-header" : undefined}>{label}</span>,
    cell: ({ row }) => <div className={className}>{cell(row.original)}</div>,
  } as ColumnDef<Row>;
}

export function ListPage(): ReactElement {
  const { entity } = useEntity();
  const session = useSession();
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const { filter, search, isNarrowed } = useSelection();
  const { columns, menu } = useColumns(entity);

  const title = titleColumn(entity);
  const asked = parameters.get("sort") ?? "";
  const known = [title, ...columnsOf(entity)].find(({ order }) => order === asked.replace(/^-/, ""))?.order;
  const sort = { id: known ?? title.order ?? "createdAt", desc: known !== undefined && asked.startsWith("-") };
  const isSelect = entity.fields.some(({ name, type }) => name === sort.id && type === "SELECT");
  const orderBy = [
    {
      field: keyName(entity, sort.id),
      direction: sort.desc ? "DESC" : "ASC",
      ...(isSelect && { inOptionOrder: true }),
    },
  ];
  const paging = useListVariables();
  const shown = columns.flatMap(({ field }) => field ?? []);
  const query = useRows(entity, shown, { ...paging, filter, orderBy });

  const [rowSelection, setRowSelection] = useRowSelection();
  const canSelect = (["EDIT", "ASSIGN", "DELETE"] as const).some((action) => session.can(action, entity.name));
  const definitions = useMemo(
    () => [...(canSelect ? [SELECT_COLUMN as ColumnDef<Row>] : []), ...[title, ...columns].map(definitionOf)],
    [entity, canSelect, columns.map(({ key }) => key).join()],
  );

  function sortBy(update: SortingState | ((before: SortingState) => SortingState)): void {
    const [next] = typeof update === "function" ? update([sort]) : update;
    change({ sort: next && `${next.desc ? "-" : ""}${next.id}` });
  }

  const startOver = (changes: Record<string, null>, label: string): ReactElement => (
    <Button variant="default" size="xs" onClick={() => change(changes)}>
      {label}
    </Button>
  );
  const empty =
    paging.after || paging.before ? (
      <Empty title="This page is empty now">{startOver({}, "Go to the first page")}</Empty>
    ) : isNarrowed ? (
      <Empty title={`No ${nounOf(entity)} matches`}>
        {startOver({ search: null, filter: null, show: null }, "Show all")}
      </Empty>
    ) : (
      <Empty title={`No ${nounOf(entity, 2)} to show`}>There are none yet, or none that your roles reach.</Empty>
    );

  return (
    <EntityPage tab="list">
      <FilterBar>
        {menu}
        {session.has("EXPORT_RECORDS") && <ExportButton selection={{ filter, search, orderBy }} />}
      </FilterBar>
      <Loaded query={query}>
        {({ rows, totalCount, pageInfo }) => (
          <div className="record-stack record-table" aria-busy={query.isPlaceholderData}>
            <DataTable
              label={`List of ${nounOf(entity, 2)}`}
              columns={definitions}
              rows={rows}
              empty={empty}
              options={{
                getRowId: ({ id }) => id,
                state: { sorting: [sort], rowSelection },
                enableSortingRemoval: false,
                enableMultiSort: false,
                onSortingChange: sortBy,
                onRowSelectionChange: setRowSelection,
              }}
            />
            <Pager pageInfo={pageInfo} summary={countOf(entity, totalCount)} />
            <BulkBar rows={rows.filter(({ id }) => rowSelection[id])} onDone={() => setRowSelection({})} />
          </div>
        )}
      </Loaded>
    </EntityPage>
  );
}
