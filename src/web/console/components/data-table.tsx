import { Card, Table, UnstyledButton } from "@mantine/core";
import {
  type ColumnDef,
  flexRender,
  getCoreRowModel,
  type Header,
  type TableOptions,
  useReactTable,
} from "@tanstack/react-table";
import { ArrowDown, ArrowUp } from "lucide-react";
import type { ReactElement, ReactNode } from "react";

export interface DataTableProps<Row> {
  /** Names the table for screen readers. */
  label: string;
  columns: ColumnDef<Row>[];
  rows: Row[];
  /** Shown in place of the table if there are no rows. */
  empty: ReactNode;
  /** More of TanStack Table's options, such as for sorting or selection. The server sorts and pages. */
  options?: Partial<TableOptions<Row>>;
}

export function DataTable<Row>({ label, columns, rows, empty, options }: DataTableProps<Row>): ReactElement {
  const table = useReactTable({
    columns,
    data: rows,
    getCoreRowModel: getCoreRowModel(),
    manualSorting: true,
    enableSorting: options?.onSortingChange !== undefined,
    ...options,
  });
  if (rows.length === 0) return <Card>{empty}</Card>;
  return (
    <Card padding={0} style={{ overflowX: "auto" }} role="region" aria-label={label} tabIndex={0}>
      <Table highlightOnHover horizontalSpacing="md" verticalSpacing="xs">
        <Table.Thead>
          <Table.Tr>
            {table.getFlatHeaders().map((header) => (
              <HeaderCell key={header.id} header={header} />
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {table.getRowModel().rows.map((row) => (
            <Table.Tr key={row.id}>
              {row.getVisibleCells().map((cell) => (
                <Table.Td key={cell.id}>{flexRender(cell.column.columnDef.cell, cell.getContext())}</Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Card>
  );
}

function HeaderCell<Row>({ header }: { header: Header<Row, unknown> }): ReactElement {
  const { column } = header;
  const title = flexRender(column.columnDef.header, header.getContext());
  const sorted = column.getIsSorted();
  const Arrow = sorted === "desc" ? ArrowDown : ArrowUp;
  return (
    <Table.Th
      c="dimmed"
      fw={600}
      style={{ whiteSpace: "nowrap" }}
      aria-sort={sorted ? (sorted === "asc" ? "ascending" : "descending") : undefined}
    >
      {column.getCanSort() ? (
        <UnstyledButton fz="inherit" fw="inherit" onClick={column.getToggleSortingHandler()}>
          {title} {sorted && <Arrow size={12} aria-hidden />}
        </UnstyledButton>
      ) : (
        title
      )}
    </Table.Th>
  );
}
