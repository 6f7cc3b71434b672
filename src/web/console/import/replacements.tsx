import { Button, Card, CloseButton, Group, NativeSelect, Stack, Text, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { fieldInWords } from "./column-table.js";
import type { Replacement } from "./settings.js";

interface ReplacementsProps {
  /** The fields that a column goes to. */
  fields: string[];
  replacements: Replacement[];
  onChange: (replacements: Replacement[]) => void;
}

export function Replacements({ fields, replacements, onChange }: ReplacementsProps): ReactElement {
  const data = [
    { value: "", label: "Choose a field" },
    ...fields.map((value) => ({ value, label: fieldInWords(value) })),
  ];
  const change = (index: number, part: Partial<Replacement>): void =>
    onChange(replacements.map((each, at) => (at === index ? { ...each, ...part } : each)));
  return (
    <Card padding="sm" px="md">
      <Stack gap="xs">
        {replacements.map(({ field, text, replacement }, index) => (
          <Group
            key={index}
            gap="xs"
            align="flex-end"
            wrap="nowrap"
            role="group"
            aria-label={`Replacement ${index + 1}`}
          >
            <NativeSelect
              label="In"
              flex={1}
              data={data}
              value={fields.includes(field) ? field : ""}
              onChange={(event) => change(index, { field: event.currentTarget.value })}
            />
            <TextInput
              label="Read"
              flex={1}
              value={text}
              onChange={(event) => change(index, { text: event.currentTarget.value })}
            />
            <TextInput
              label="As"
              flex={1}
              placeholder="An empty cell"
              value={replacement}
              onChange={(event) => change(index, { replacement: event.currentTarget.value })}
            />
            <CloseButton
              size="lg"
              aria-label="Remove"
              onClick={() => onChange(replacements.filter((_, at) => at !== index))}
            />
          </Group>
        ))}
        <Group justify="space-between" wrap="nowrap">
          <Text size="sm" c="dimmed">
            Does the file have other words for a step, a choice or a name?
          </Text>
          <Button
            variant="default"
            size="xs"
            style={{ flexShrink: 0 }}
            onClick={() =>
              onChange([...replacements, { field: replacements.at(-1)?.field ?? "", text: "", replacement: "" }])
            }
          >
            Replace a value
          </Button>
        </Group>
      </Stack>
    </Card>
  );
}
