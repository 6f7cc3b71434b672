import { Button, Group, Text } from "@mantine/core";
import { Eye } from "lucide-react";
import type { ReactElement } from "react";
import { useNavigate } from "react-router";
import { setViewAsToken } from "../api/token.js";
import { useSession } from "../session/session.js";

export const BANNER_HEIGHT = 40;

/** Stands above every page for as long as the console shows what someone else would see. */
export function ViewAsBanner(): ReactElement {
  const { id, username, fullName } = useSession().viewer.user;
  const navigate = useNavigate();
  async function stop(): Promise<void> {
    await navigate(`/users/${id}`);
    setViewAsToken(null);
  }
  return (
    <Group
      role="region"
      aria-label="Viewing as someone else"
      h={BANNER_HEIGHT}
      px="md"
      gap="xs"
      justify="center"
      wrap="nowrap"
      bg="yellow.4"
      c="black"
    >
      <Eye size={16} aria-hidden style={{ flex: "none" }} />
      <Text size="sm" truncate>
        You are viewing as <b>{fullName ?? username}</b>. Nothing can be changed.
      </Text>
      <Button size="compact-sm" color="dark.8" flex="none" onClick={() => void stop()}>
        Stop viewing
      </Button>
    </Group>
  );
}
