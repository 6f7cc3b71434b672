import { Card, Progress as Bar, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { counted } from "../components/words.js";
import type { Progress } from "./upload.js";

/** The share of the bar that sending the file fills. The rows fill the rest. */
const SENDING = 0.1;

export function UploadProgress({ progress: { sent, rows } }: { progress: Progress }): ReactElement {
  const done = SENDING * sent + (1 - SENDING) * (rows?.rowCount ? rows.rowsDone / rows.rowCount : 0);
  const waiting = sent < 1 ? `Sending the file: ${Math.round(sent * 100)}%` : "Reading the file…";
  return (
    <Card padding="md">
      <Text size="sm" mb="xs">
        {rows ? `${rows.rowsDone.toLocaleString()} of ${counted(rows.rowCount, "row")}` : waiting}
      </Text>
      <Bar value={Math.round(done * 100)} size="lg" aria-label="Progress" />
    </Card>
  );
}
