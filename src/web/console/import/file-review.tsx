import { Button, Card, Grid, Group, Stack, Text, Title } from "@mantine/core";
import { FileSpreadsheet } from "lucide-react";
import type { ReactElement } from "react";
import { Failure } from "../components/states.js";
import { counted } from "../components/words.js";
import { ColumnTable } from "./column-table.js";
import { DryRun } from "./dry-run.js";
import { ImportOptions } from "./import-options.js";
import { Problems } from "./problems.js";
import { Replacements } from "./replacements.js";
import { filledFields, type Options, optionsFor, rivalOf, type Settings, withoutEmpty } from "./settings.js";
import { UploadProgress } from "./upload-progress.js";
import type { FileColumns } from "./upload.js";
import { useTrial } from "./use-trial.js";

interface FileReviewProps {
  entity: string;
  file: File;
  settings: Settings;
  onChange: (settings: Settings) => void;
  onConfirm: (options: Options) => void;
  onChooseAnother: () => void;
}

/** Shows a file's columns and options, and what a dry run makes of them. */
export function FileReview({
  entity,
  file,
  settings,
  onChange,
  onConfirm,
  onChooseAnother,
}: FileReviewProps): ReactElement {
  const { encoding = "", delimiter = "", sheet = "" } = settings.options;
  const options = withoutEmpty({ encoding, delimiter, sheet });
  const { query, progress } = useTrial<FileColumns>({ path: `${entity}/columns`, file, options });
  const { data, error } = query;
  const found = data && "columns" in data ? data : undefined;
  const hasClash = found?.columns.some((column) => rivalOf(column, found, settings));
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
          <Button variant="default" size="xs" ml="auto" style={{ flexShrink: 0 }} onClick={onChooseAnother}>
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
            {found && (
              <>
                <ColumnTable
                  found={found}
                  settings={settings}
                  onChange={(choices) => onChange({ ...settings, choices })}
                />
                <Replacements
                  fields={filledFields(found, settings)}
                  replacements={settings.replacements}
                  onChange={(replacements) => onChange({ ...settings, replacements })}
                />
              </>
            )}
          </Stack>
        </Grid.Col>
        <Grid.Col span={{ base: 12, lg: 4 }}>
          <Stack gap="xs">
            <Title order={2}>Options</Title>
            <ImportOptions
              options={settings.options}
              found={found}
              onChange={(changed) => onChange({ ...settings, options: changed })}
            />
          </Stack>
        </Grid.Col>
      </Grid>
      {found && !hasClash && (
        <DryRun entity={entity} file={file} options={optionsFor(found, settings)} onConfirm={onConfirm} />
      )}
    </>
  );
}
