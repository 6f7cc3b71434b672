import { Button, Card, FileButton, Stack, Text, ThemeIcon } from "@mantine/core";
import { FileUp } from "lucide-react";
import { type DragEvent, type ReactElement, useState } from "react";

export function DropZone({ onFile }: { onFile: (file: File) => void }): ReactElement {
  const [isOver, setOver] = useState(false);
  const [error, setError] = useState<string>();

  function onDragOver(event: DragEvent): void {
    event.preventDefault();
    setOver(true);
  }

  function onDrop(event: DragEvent): void {
    event.preventDefault();
    setOver(false);
    const [file, ...others] = Array.from(event.dataTransfer.files);
    if (file && others.length === 0) onFile(file);
    else setError("Drop one file at a time.");
  }

  return (
    <Card
      py={64}
      bg={isOver ? "var(--mantine-primary-color-light)" : undefined}
      style={{ borderStyle: "dashed", borderWidth: 2 }}
      onDragOver={onDragOver}
      onDragLeave={() => setOver(false)}
      onDrop={onDrop}
    >
      <Stack align="center" gap="xs" ta="center">
        <ThemeIcon variant="light" size={48} radius="xl">
          <FileUp size={24} aria-hidden />
        </ThemeIcon>
        <Text fw={600}>Drop a CSV file or an Excel workbook here</Text>
        <Text size="sm" c="dimmed">
          You will see its columns and a dry run before anything is stored.
        </Text>
        <FileButton onChange={(file) => file && onFile(file)}>
          {(props) => (
            <Button variant="default" mt="xs" {...props}>
              Choose a file
            </Button>
          )}
        </FileButton>
        {error && (
          <Text size="sm" c="var(--mantine-color-error)" role="alert">
            {error}
          </Text>
        )}
      </Stack>
    </Card>
  );
}
