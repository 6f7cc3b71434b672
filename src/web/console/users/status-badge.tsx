import { Badge } from "@mantine/core";
import type { ReactElement } from "react";

export function StatusBadge({ enabled }: { enabled: boolean }): ReactElement {
  return (
    <Badge variant="dot" color={enabled ? "teal" : "gray"} fw={500} radius="xl" miw="max-content">
      {enabled ? "Enabled" : "Disabled"}
    </Badge>
  );
}
