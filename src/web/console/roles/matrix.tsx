import { Badge, Card, Group, Text, UnstyledButton } from "@mantine/core";
import { ChevronDown, ChevronRight } from "lucide-react";
import { memo, type ReactElement, type ReactNode, useState } from "react";
import { inWords } from "../components/words.js";
import type { MatrixRow } from "./matrix-rows.js";
import "./matrix.css";

/** No row has both Configure and Perform, so they share a column. */
const COLUMNS = [["VIEW"], ["CREATE"], ["EDIT"], ["DELETE"], ["ASSIGN"], ["SHARE"], ["CONFIGURE", "PERFORM"]];

export interface MatrixProps {
  rows: MatrixRow[];
  cell(row: MatrixRow, cell: MatrixRow["cells"][number]): ReactNode;
  /** Stands beside a row's name. */
  rowControl?(row: MatrixRow): ReactNode;
  /** How many of an entity's parts deserve a look, shown while it is folded. */
  countOf(row: MatrixRow): number;
  countLabel: string;
  /** If it is given, an entity is drawn again only when this changes. That keeps an edit among a hundred entities quick. */
  stateOf?(row: MatrixRow): string;
}

export function Matrix({ rows, stateOf, ...props }: MatrixProps): ReactElement {
  return (
    <Card padding={0} className="matrix" role="region" aria-label="Levels by entity and action" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col">Entity</th>
            {COLUMNS.map((actions) => (
              <th scope="col" key={actions[0]}>
                {actions.map(inWords).join(" or ")}
              </th>
            ))}
          </tr>
        </thead>
        {rows.map((row) => (
          <RememberedEntityRows key={row.entity} {...props} row={row} state={stateOf?.(row)} />
        ))}
      </table>
    </Card>
  );
}

type EntityRowsProps = Omit<MatrixProps, "rows" | "stateOf"> & { row: MatrixRow; state?: string };

const RememberedEntityRows = memo(
  EntityRows,
  (before, after) => after.state !== undefined && after.state === before.state && after.row === before.row,
);

function EntityRows({ row, cell, rowControl, countOf, countLabel }: EntityRowsProps): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const Chevron = isOpen ? ChevronDown : ChevronRight;
  const count = countOf(row);
  const line = (row: MatrixRow, name: ReactNode): ReactElement => (
    <tr key={row.cells[0]?.key} data-kind={row.kind}>
      <th scope="row">
        <Group gap={4} justify="space-between" wrap="nowrap">
          {name}
          {rowControl?.(row)}
        </Group>
      </th>
      {COLUMNS.map((actions) => {
        const found = row.cells.find(({ action }) => actions.includes(action));
        return <td key={actions[0]}>{found && cell(row, found)}</td>;
      })}
    </tr>
  );
  return (
    <tbody>
      {line(
        row,
        <UnstyledButton className="matrix-fold" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <Chevron size={14} aria-hidden />
          {row.label}
          {count > 0 && (
            <Badge size="sm" color="gray" title={countLabel}>
              {count}
            </Badge>
          )}
        </UnstyledButton>,
      )}
      {isOpen &&
        row.parts.map((part) =>
          line(
            part,
            <Text size="sm" fw={part.kind === "workflow" ? 600 : undefined}>
              {part.kind === "workflow" ? `Workflow: ${part.label}` : part.label}
            </Text>,
          ),
        )}
    </tbody>
  );
}
