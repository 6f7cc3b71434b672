import { Box, Table } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { LevelBadge } from "../components/level-badge.js";
import type { Difference } from "./draft.js";

const shown = (value: Difference["before"]): ReactNode =>
  typeof value === "string" ? <Box px={8}>{value}</Box> : <LevelBadge level={value.level} />;

export function DifferenceTable({
  label,
  changes,
  columns = ["Before", "After"],
}: {
  label: string;
  changes: Difference[];
  columns?: [string, string];
}): ReactElement {
  return (
    <div style={{ maxHeight: 400, overflow: "auto" }} role="region" aria-label={label} tabIndex={0}>
      <Table stickyHeader verticalSpacing={4} layout="fixed" style={{ overflowWrap: "anywhere" }}>
        <Table.Thead>
          <Table.Tr>
            {[label, ...columns].map((title, index) => (
              <Table.Th key={index} c="dimmed" fw={600} pl={index > 0 ? 18 : undefined}>
                {title}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {changes.map(({ subject, before, after }) => (
            <Table.Tr key={subject}>
              <Table.Td>{subject}</Table.Td>
              <Table.Td>{shown(before)}</Table.Td>
              <Table.Td>{shown(after)}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}
