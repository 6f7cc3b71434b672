import { Button } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import type { ReactElement } from "react";
import { authorization } from "../../api/client.js";
import { isViewingAs } from "../../api/token.js";
import { serverUrl } from "../../settings.js";
import { type Entity, useEntity } from "../data/entity.js";
import type { ListArguments } from "../data/rows.js";
import { ToolLabel } from "./tool-label.js";

async function download({ name, plural }: Entity, { filter, search, orderBy }: ListArguments): Promise<void> {
  const url = serverUrl(`export/${name}.csv`);
  url.searchParams.set("orderBy", JSON.stringify(orderBy));
  if (filter) url.searchParams.set("filter", JSON.stringify(filter));
  if (search) url.searchParams.set("search", search);
  const response = await fetch(url, { headers: authorization() });
  if (!response.ok) {
    const answer = (await response.json().catch(() => null)) as { errors?: { message: string }[] } | null;
    throw new Error(answer?.errors?.[0]?.message ?? `The server answered with status ${response.status}.`);
  }
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = `${plural}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** Saves all pages of the list as a CSV file. */
export function ExportButton({ selection }: { selection: ListArguments }): ReactElement {
  const { entity } = useEntity();
  const { mutate, isPending } = useMutation({
    mutationFn: () => download(entity, selection),
    onError: ({ message }) =>
      notifications.show({ title: "The export failed", message, color: "red", autoClose: 10_000 }),
  });
  return (
    <Button
      variant="default"
      px="sm"
      aria-label="Export"
      loading={isPending}
      disabled={isViewingAs()}
      onClick={() => mutate()}
    >
      <ToolLabel icon={Download}>Export</ToolLabel>
    </Button>
  );
}
