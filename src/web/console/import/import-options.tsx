import { Card, Checkbox, NativeSelect, SimpleGrid, Stack } from "@mantine/core";
import type { ReactElement } from "react";
import { fieldInWords } from "./column-table.js";

/** The import route's options, by their names there. */
export type Options = Record<string, string>;

const FORMATS: [option: string, label: string, choices: Record<string, string>][] = [
  ["dateOrder", "Date order", { DMY: "Day, month, year", MDY: "Month, day, year", YMD: "Year, month, day" }],
  ["decimal", "Decimal mark", { point: "Point: 1,234.5", comma: "Comma: 1.234,5" }],
  ["delimiter", "Delimiter", { comma: "Comma", semicolon: "Semicolon", tab: "Tab", pipe: "Pipe" }],
  [
    "encoding",
    "Encoding",
    {
      "utf-8": "UTF-8",
      "utf-16le": "UTF-16",
      "windows-1252": "Western European",
      "windows-1250": "Central European",
      "windows-1251": "Cyrillic",
      "windows-1253": "Greek",
      "windows-1254": "Turkish",
      shift_jis: "Japanese",
      gb18030: "Chinese",
      macintosh: "Mac Roman",
    },
  ],
];

interface ImportOptionsProps {
  options: Options;
  matchKeys: string[];
  onChange: (options: Options) => void;
}

export function ImportOptions({ options, matchKeys, onChange }: ImportOptionsProps): ReactElement {
  const select = (option: string, label: string, choices: Record<string, string>): ReactElement => (
    <NativeSelect
      key={option}
      label={label}
      data={Object.entries(choices).map(([value, text]) => ({ value, label: text }))}
      value={options[option] ?? ""}
      onChange={(event) => onChange({ ...options, [option]: event.currentTarget.value })}
    />
  );
  const keys = Object.fromEntries(matchKeys.map((key) => [key, fieldInWords(key)]));
  return (
    <Card padding="md">
      <Stack gap="sm">
        {select("match", "Update a record that has the same", { "": "Ambit ID only", ...keys })}
        <Checkbox
          label="Create missing references"
          description="Such as an industry that a row names, and that does not exist yet."
          checked={options.createMissing === "true"}
          onChange={(event) => onChange({ ...options, createMissing: event.currentTarget.checked ? "true" : "" })}
        />
        <SimpleGrid cols={2} spacing="sm">
          {FORMATS.map(([option, label, choices]) => select(option, label, { "": "Detect", ...choices }))}
        </SimpleGrid>
      </Stack>
    </Card>
  );
}
