import { Button, Card, Group, Stack, Text, ThemeIcon, Title } from "@mantine/core";
import { Check } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import { Link } from "react-router";
import type { ApiError } from "../api/client.js";
import { Failure } from "../components/states.js";
import { UnsavedGuard } from "../components/unsaved-guard.js";
import { counted } from "../components/words.js";
import { useSession } from "../session/session.js";
import { missingInWords } from "./dry-run.js";
import { Problems } from "./problems.js";
import type { Options } from "./settings.js";
import { UploadProgress } from "./upload-progress.js";
import { type FileErrors, type ImportResult, type Progress, upload } from "./upload.js";

interface ImportRunProps {
  entity: string;
  file: File;
  options: Options;
  onBack: () => void;
  onStartOver: () => void;
}

const DIRECTORY_LISTS = new Map([
  ["User", "/users"],
  ["Team", "/teams"],
  ["BusinessUnit", "/organization"],
]);

/** Imports the file as soon as it is rendered. Leaving it closes the connection, which cancels the import. */
export function ImportRun({ onBack, onStartOver, ...request }: ImportRunProps): ReactElement {
  const [progress, onProgress] = useState<Progress>({ sent: 0 });
  // Going back or forward in the browser can change the page's entity, and must not import the file a second time.
  const [{ entity, file, options }] = useState(request);
  const [outcome, setOutcome] = useState<ImportResult | FileErrors | ApiError>();
  useEffect(() => {
    const controller = new AbortController();
    upload<ImportResult>({ path: entity, file, options, signal: controller.signal, onProgress }).then(
      setOutcome,
      setOutcome,
    );
    return () => controller.abort();
  }, [entity, file, options]);

  if (outcome && "created" in outcome) return <Imported entity={entity} result={outcome} onStartOver={onStartOver} />;
  // After the last row the server commits, and cancelling could come too late.
  const isCommitting = progress.rows !== undefined && progress.rows.rowsDone >= progress.rows.rowCount;
  return (
    <Stack gap="xs">
      <Title order={2} style={{ overflowWrap: "anywhere" }}>
        Importing {file.name} as {entity}
      </Title>
      {!outcome && <UploadProgress progress={progress} />}
      {!outcome && <UnsavedGuard />}
      {outcome && ("errors" in outcome ? <Problems {...outcome} /> : <Failure message={messageOf(outcome)} />)}
      <Group>
        <Button variant="default" autoFocus disabled={!outcome && isCommitting} onClick={onBack}>
          {outcome ? "Back to the columns" : "Cancel"}
        </Button>
      </Group>
    </Stack>
  );
}

const messageOf = ({ code, message }: ApiError): string =>
  code === "UNAVAILABLE"
    ? `${message} Look at the records before you try again: the file may have been stored.`
    : message;

function Imported({
  entity,
  result,
  onStartOver,
}: {
  entity: string;
  result: ImportResult;
  onStartOver: () => void;
}): ReactElement {
  return (
    <Card py={48}>
      <Stack align="center" gap="xs" ta="center">
        <ThemeIcon variant="light" color="teal" size={48} radius="xl">
          <Check size={24} aria-hidden />
        </ThemeIcon>
        <Title order={2}>The file is imported</Title>
        <Text size="sm" role="status">
          Created {counted(result.created, `${entity} record`)} and updated {result.updated.toLocaleString()}.{" "}
          {missingInWords(result)}
        </Text>
        <Group gap="xs" mt="xs">
          <Button variant="default" autoFocus onClick={onStartOver}>
            Import another file
          </Button>
          {useSession().can("VIEW", entity) && (
            <Button component={Link} to={DIRECTORY_LISTS.get(entity) ?? `/records/${entity}`}>
              See the records
            </Button>
          )}
        </Group>
      </Stack>
    </Card>
  );
}
