import { Checkbox, CloseButton, Text } from "@mantine/core";
import type { ColumnDef, OnChangeFn, RowSelectionState } from "@tanstack/react-table";
import { type ReactNode, useEffect, useState } from "react";
import { useLocation } from "react-router";

/** A bulk action must touch only rows that are in sight, so the selection ends with its page. */
export function useRowSelection(): [RowSelectionState, OnChangeFn<RowSelectionState>] {
  const [selection, setSelection] = useState<RowSelectionState>({});
  const { search } = useLocation();
  useEffect(() => setSelection({}), [search]);
  return [selection, setSelection];
}

/** The column of checkboxes. It is made once, since a new definition would replace its inputs and drop the focus. */
export const SELECT_COLUMN: ColumnDef<{ title?: string | null }> = {
  id: "select:",
  header: ({ table }) => (
    <Checkbox
      size="xs"
      className="select-cell"
      aria-label="Select all on this page"
      checked={table.getIsAllRowsSelected()}
      indeterminate={table.getIsSomeRowsSelected()}
      onChange={table.getToggleAllRowsSelectedHandler()}
    />
  ),
  cell: ({ row }) => (
    <Checkbox
      size="xs"
      aria-label={`Select ${row.original.title ?? "this record"}`}
      checked={row.getIsSelected()}
      onChange={row.getToggleSelectedHandler()}
    />
  ),
};

/** Floats over the foot of a list while rows are selected. */
export function SelectionBar(props: { count: number; onClear: () => void; children: ReactNode }): ReactNode {
  if (props.count === 0) return null;
  return (
    <div className="selection-bar" role="group" aria-label="Selected records">
      <Text size="sm" fw={600} mr="xs" role="status">
        {props.count} selected
      </Text>
      {props.children}
      <CloseButton aria-label="Clear the selection" onClick={props.onClear} />
    </div>
  );
}
