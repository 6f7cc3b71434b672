import { Text } from "@mantine/core";
import type { ReactNode } from "react";
import { useBeforeUnload, useBlocker } from "react-router";
import { ConfirmDialog } from "./confirm-dialog.js";

/** While it is rendered, leaving the page takes a confirmation. */
export function UnsavedGuard(): ReactNode {
  useBeforeUnload((event) => event.preventDefault());
  const blocker = useBlocker(({ currentLocation, nextLocation }) => currentLocation.pathname !== nextLocation.pathname);
  if (blocker.state !== "blocked") return null;
  return (
    <ConfirmDialog
      title="Leave without saving?"
      action="Discard changes"
      isDestructive
      onConfirm={blocker.proceed}
      onClose={blocker.reset}
    >
      <Text size="sm">Your changes on this page are not saved.</Text>
    </ConfirmDialog>
  );
}
