import { Button, Group, Text } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { Eye } from "lucide-react";
import { type ReactElement, useEffect, useRef } from "react";
import { useNavigate } from "react-router";
import { onTokenChange, setViewAsToken } from "../api/token.js";
import { useSession } from "../session/session.js";

export const BANNER_HEIGHT = 40;

const ENDED = "Viewing as someone else has ended. You are back at your own login.";

/** Stands above every page for as long as the console shows what someone else would see. */
export function ViewAsBanner(): ReactElement {
  const { id, username, fullName } = useSession().viewer.user;
  const navigate = useNavigate();
  const isStopping = useRef(false);
  // If the token ends by itself, the user must not go on in the belief that nothing can be changed.
  useEffect(
    () =>
      onTokenChange(() => {
        if (!isStopping.current) notifications.show({ message: ENDED, color: "yellow", autoClose: false });
      }),
    [],
  );
  async function stop(): Promise<void> {
    isStopping.current = true;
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
