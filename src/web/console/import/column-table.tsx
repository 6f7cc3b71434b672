import { Badge, Card, NativeSelect, Table, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { inWords } from "../components/words.js";
import { chosenFor, rivalOf, type Settings } from "./settings.js";
import type { FileColumns } from "./upload.js";

/** `account.externalId` is "Account (external ID)". */
export function fieldInWords(field: string): string {
  const [name = "", detail] = field.split(".");
  return detail ? `${inWords(name)} (${inWords(detail).replace(/^./, (first) => first.toLowerCase())})` : inWords(name);
}

interface ColumnTableProps {
  found: FileColumns;
  settings: Settings;
  onChange: (choices: Settings["choices"]) => void;
}

export function ColumnTable({ found, settings, onChange }: ColumnTableProps): ReactElement {
  const { columns, fields } = found;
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
            const chosen = chosenFor(column, settings);
            const rival = rivalOf(column, found, settings);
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
                    onChange={(event) =>
                      onChange(new Map(settings.choices).set(column.column, event.currentTarget.value))
                    }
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
