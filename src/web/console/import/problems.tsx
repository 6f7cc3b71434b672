import { Pagination } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useState } from "react";
import { DataTable } from "../components/data-table.js";
import { Failure } from "../components/states.js";
import { counted } from "../components/words.js";
import type { FileErrors, Problem } from "./upload.js";

const PAGE_SIZE = 20;
const NAMED_ROWS = 3;

/** One fault, with all the rows that have it. */
type Group = Omit<Problem, "row"> & { rows: number[] };

const COLUMNS: ColumnDef<Group>[] = [
  { header: "Rows", accessorFn: ({ rows }) => rowsInWords(rows) },
  { header: "Column", accessorKey: "column" },
  { header: "Problem", accessorKey: "message" },
];

function rowsInWords(rows: number[]): string {
  const named = rows.slice(0, NAMED_ROWS).join(", ");
  return rows.length > NAMED_ROWS ? `${named} and ${(rows.length - NAMED_ROWS).toLocaleString()} more` : named;
}

function grouped(problems: Problem[]): Group[] {
  const groups = new Map<string, Group>();
  for (const { row, column, message } of problems) {
    const key = JSON.stringify([column, message]);
    const group = groups.get(key) ?? { column, message, rows: [] };
    if (row !== null) group.rows.push(row);
    groups.set(key, group);
  }
  return [...groups.values()];
}

export function Problems({ errors, total }: FileErrors): ReactElement {
  const [page, setPage] = useState(1);
  const groups = grouped(errors);
  const listed = total > errors.length ? ` The first ${errors.length.toLocaleString()} are listed.` : "";
  return (
    <>
      <Failure
        message={`The file has ${counted(total, "problem")}, and nothing is stored. Change the columns or the options, or correct the file and choose it again.${listed}`}
      />
      <DataTable
        label="Problems"
        columns={COLUMNS}
        rows={groups.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)}
        empty={null}
      />
      <Pagination
        size="sm"
        hideWithOnePage
        withControls={false}
        total={Math.ceil(groups.length / PAGE_SIZE)}
        value={page}
        onChange={setPage}
      />
    </>
  );
}
