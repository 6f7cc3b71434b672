import { Badge, Card, NativeSelect, Table, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { inWords } from "../components/words.js";
import type { FileColumn, FileColumns } from "./upload.js";

/** The fields that the viewer has chosen, by header. An empty one skips the column. */
export type Choices = ReadonlyMap<string, string>;

const chosenFor = ({ column, field, suggestion }: FileColumn, choices: Choices): string =>
  choices.get(column) ?? suggestion ?? field;

/** The options that make the server read the file as the table shows it. */
export function mapOptions({ columns }: FileColumns, choices: Choices): Record<string, string> {
  // The columns that the server skips anyway are left out, since a wide file's would not fit in a URL.
  const named = columns.filter((column) => column.field || chosenFor(column, choices));
  return Object.fromEntries(named.map((column) => [`map.${column.column}`, chosenFor(column, choices)]));
}

function rivalOf(column: FileColumn, columns: FileColumn[], choices: Choices): FileColumn | undefined {
  const field = chosenFor(column, choices);
  return field ? columns.find((other) => other !== column && chosenFor(other, choices) === field) : undefined;
}

export const hasClash = ({ columns }: FileColumns, choices: Choices): boolean =>
  columns.some((column) => rivalOf(column, columns, choices));

/** `account.externalId` is "Account (external ID)". */
export function fieldInWords(field: string): string {
  const [name = "", detail] = field.split(".");
  return detail ? `${inWords(name)} (${inWords(detail).replace(/^./, (first) => first.toLowerCase())})` : inWords(name);
}

interface ColumnTableProps {
  found: FileColumns;
  choices: Choices;
  onChange: (choices: Choices) => void;
}

export function ColumnTable({ found: { columns, fields }, choices, onChange }: ColumnTableProps): ReactElement {
  const offered = [...new Set([...fields, ...columns.map(({ field }) => field).filter(Boolean)])];
  const data = [
    { value: "", label: "Skip this column" },
    ...offered.map((value) => ({ value, label: fieldInWords(value) })),
  ];
  return (
    <Card padding={0} role="region" aria-label="Columns">
      <Table horizontalSpacing="md" verticalSpacing={6} layout="fixed">
        <Table.Thead>
          <Table.Tr c="dimmed">
            <Table.Th w="34%">In the file</Table.Th>
            <Table.Th>First values</Table.Th>
            <Table.Th w={230}>Import as</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {columns.map((column) => {
            const chosen = chosenFor(column, choices);
            const rival = rivalOf(column, columns, choices);
            return (
              <Table.Tr key={column.column}>
                <Table.Td
                  fw={chosen ? 600 : undefined}
                  c={chosen ? undefined : "dimmed"}
                  style={{ overflowWrap: "anywhere" }}
                >
                  {column.column} {chosen === column.suggestion && <Badge>Suggested</Badge>}
                </Table.Td>
                <Table.Td>
                  <Text size="sm" c="dimmed" truncate>
                    {column.examples.join(" · ")}
                  </Text>
                </Table.Td>
                <Table.Td>
                  <NativeSelect
                    aria-label={`Import ${column.column} as`}
                    data={data}
                    value={chosen}
                    error={rival && `${rival.column} goes there too. Change one.`}
                    onChange={(event) => onChange(new Map(choices).set(column.column, event.currentTarget.value))}
                  />
                </Table.Td>
              </Table.Tr>
            );
          })}
        </Table.Tbody>
      </Table>
    </Card>
  );
}
