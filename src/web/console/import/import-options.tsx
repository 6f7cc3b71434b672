import { Card, Checkbox, NativeSelect, SimpleGrid, Stack } from "@mantine/core";
import type { ReactElement } from "react";
import { fieldInWords } from "./column-table.js";
import type { Options } from "./settings.js";
import type { FileColumns } from "./upload.js";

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
  found?: FileColumns;
  onChange: (options: Options) => void;
}

export function ImportOptions({ options, found, onChange }: ImportOptionsProps): ReactElement {
  const select = (option: string, label: string, choices: Record<string, string>): ReactElement => (
    <NativeSelect
      key={option}
      label={label}
      data={Object.entries(choices).map(([value, text]) => ({ value, label: text }))}
      value={options[option] ?? ""}
      onChange={(event) => onChange({ ...options, [option]: event.currentTarget.value })}
    />
  );
  const checkbox = (option: string, label: string, description: string): ReactElement => (
    <Checkbox
      label={label}
      description={description}
      checked={options[option] === "true"}
      onChange={(event) => onChange({ ...options, [option]: event.currentTarget.checked ? "true" : "" })}
    />
  );
  const keys = Object.fromEntries((found?.matchKeys ?? []).map((key) => [key, fieldInWords(key)]));
  const sheets = [...(found?.ignoredSheets ?? []), ...(options.sheet ? [options.sheet] : [])].sort();
  return (
    <Card padding="md">
      <Stack gap="sm">
        {sheets.length > 0 &&
          select("sheet", "Sheet", { "": "The first", ...Object.fromEntries(sheets.map((name) => [name, name])) })}
        {select("match", "Update a record that has the same", { "": "Ambit ID or external ID", ...keys })}
        {checkbox("createMissing", "Create missing references", "Such as an industry that does not exist yet.")}
        {checkbox("allowDisabledOwners", "Allow disabled owners", "For the records of people who have left.")}
        <SimpleGrid cols={2} spacing="sm">
          {FORMATS.map(([option, label, choices]) => select(option, label, { "": "Detect", ...choices }))}
        </SimpleGrid>
      </Stack>
    </Card>
  );
}
