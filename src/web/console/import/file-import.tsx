import { Button, Card, Grid, Group, Stack, Text, Title } from "@mantine/core";
import { FileSpreadsheet } from "lucide-react";
import { type ReactElement, useState } from "react";
import { Failure } from "../components/states.js";
import { counted } from "../components/words.js";
import { type Choices, ColumnTable, hasClash, mapOptions } from "./column-table.js";
import { DryRun } from "./dry-run.js";
import { ImportOptions, type Options } from "./import-options.js";
import { ImportRun } from "./import-run.js";
import { Problems } from "./problems.js";
import { UploadProgress } from "./upload-progress.js";
import type { FileColumns } from "./upload.js";
import { useTrial } from "./use-trial.js";

interface FileImportProps {
  entity: string;
  file: File;
  /** Told when the import starts, and when the viewer goes back to the columns. */
  onLock: (isLocked: boolean) => void;
  onStartOver: () => void;
}

/** Leads one file from its columns through a dry run to the import. */
export function FileImport({ entity, file, onLock, onStartOver }: FileImportProps): ReactElement {
  const [options, setOptions] = useState<Options>({});
  const [choices, setChoices] = useState<Choices>(new Map());
  const [confirmed, setConfirmed] = useState<Options>();
  const { encoding = "", delimiter = "" } = options;
  const { query, progress } = useTrial<FileColumns>({
    path: `${entity}/columns`,
    file,
    options: { encoding, delimiter },
  });
  const { data, error } = query;
  const found = data && "columns" in data ? data : undefined;

  function confirm(all: Options | undefined): void {
    setConfirmed(all);
    onLock(all !== undefined);
  }

  if (confirmed) {
    return (
      <ImportRun
        entity={entity}
        file={file}
        options={confirmed}
        onBack={() => confirm(undefined)}
        onStartOver={onStartOver}
      />
    );
  }
  return (
    <>
      <Card padding="sm">
        <Group wrap="nowrap">
          <FileSpreadsheet size={20} aria-hidden />
          <Text fw={600} truncate>
            {file.name}
          </Text>
          <Text size="sm" c="dimmed" style={{ flexShrink: 0 }}>
            {found && counted(found.rowCount, "row")}
          </Text>
          <Button variant="default" size="xs" ml="auto" style={{ flexShrink: 0 }} onClick={onStartOver}>
            Choose another file
          </Button>
        </Group>
      </Card>
      <Grid>
        <Grid.Col span={{ base: 12, lg: 8 }}>
          <Stack gap="xs">
            <Title order={2}>Columns</Title>
            {error && <Failure message={error.message} onRetry={() => void query.refetch()} />}
            {!data && !error && <UploadProgress progress={progress} />}
            {data && "errors" in data && <Problems {...data} />}
            {found && <ColumnTable found={found} choices={choices} onChange={setChoices} />}
          </Stack>
        </Grid.Col>
        <Grid.Col span={{ base: 12, lg: 4 }}>
          <Stack gap="xs">
            <Title order={2}>Options</Title>
            <ImportOptions options={options} matchKeys={found?.matchKeys ?? []} onChange={setOptions} />
          </Stack>
        </Grid.Col>
      </Grid>
      {found && !hasClash(found, choices) && (
        <DryRun
          entity={entity}
          file={file}
          options={{ ...options, ...mapOptions(found, choices) }}
          onConfirm={confirm}
        />
      )}
    </>
  );
}
