import { Button, Card, Group, Stack, Text, Title } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { CircleCheck } from "lucide-react";
import type { ReactElement } from "react";
import { Failure } from "../components/states.js";
import { counted } from "../components/words.js";
import { Problems } from "./problems.js";
import type { Options } from "./settings.js";
import { UploadProgress } from "./upload-progress.js";
import type { ImportResult } from "./upload.js";
import { useTrial } from "./use-trial.js";

interface DryRunProps {
  entity: string;
  file: File;
  options: Options;
  onConfirm: (options: Options) => void;
}

/** Offers the import only for options that have just passed a dry run. */
export function DryRun({ entity, file, options, onConfirm }: DryRunProps): ReactElement {
  // Arrow keys change a select at every step, and each dry run sends the whole file.
  const [settled] = useDebouncedValue(JSON.stringify(options), 500);
  const isSettled = settled === JSON.stringify(options);
  const { query, progress } = useTrial<ImportResult>(
    { path: entity, file, options: { ...options, dryRun: "true" } },
    isSettled,
  );
  const { data, error } = query;
  return (
    <Stack gap="xs">
      <Title order={2}>Dry run</Title>
      {error && <Failure message={error.message} onRetry={() => void query.refetch()} />}
      {!data && !error && <UploadProgress progress={isSettled ? progress : { sent: 0 }} />}
      {data && "errors" in data && <Problems {...data} />}
      {data && "created" in data && (
        <Card padding="md">
          <Group wrap="nowrap">
            <CircleCheck size={20} color="var(--mantine-color-teal-7)" aria-hidden />
            <Text size="sm" role="status" flex={1}>
              No problems. The import would create {counted(data.created, "record")} and update{" "}
              {data.updated.toLocaleString()}. {missingInWords(data)}
            </Text>
            <Button disabled={data.created + data.updated === 0} onClick={() => onConfirm(options)}>
              Import
            </Button>
          </Group>
        </Card>
      )}
    </Stack>
  );
}

export function missingInWords({ createdMissing = {} }: ImportResult): string {
  const parts = Object.entries(createdMissing).map(([entity, count]) => counted(count, `${entity} record`));
  return parts.length > 0 ? `Also new, for references: ${parts.join(", ")}.` : "";
}
