import { Pagination } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useState } from "react";
import { DataTable } from "../components/data-table.js";
import { Failure } from "../components/states.js";
import { counted } from "../components/words.js";
import type { FileErrors, Problem } from "./upload.js";

const PAGE_SIZE = 20;

const COLUMNS: ColumnDef<Problem>[] = [
  { header: "Row", accessorKey: "row" },
  { header: "Column", accessorKey: "column" },
  { header: "Problem", accessorKey: "message" },
];

export function Problems({ errors, total }: FileErrors): ReactElement {
  const [page, setPage] = useState(1);
  const listed = total > errors.length ? ` The first ${errors.length.toLocaleString()} are listed.` : "";
  return (
    <>
      <Failure
        message={`The file has ${counted(total, "problem")}, and nothing is stored. Change the columns or the options, or correct the file and choose it again.${listed}`}
      />
      <DataTable
        label="Problems"
        columns={COLUMNS}
        rows={errors.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)}
        empty={null}
      />
      <Pagination
        size="sm"
        hideWithOnePage
        withControls={false}
        total={Math.ceil(errors.length / PAGE_SIZE)}
        value={page}
        onChange={setPage}
      />
    </>
  );
}
