import { Anchor, Avatar, Box, Group, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { Link } from "react-router";
import type { Choice } from "./search-select.js";

/** A user in a list, with a link to their page. `name` is the username. */
export function Person({ user: { id, name, fullName } }: { user: Choice }): ReactElement {
  return (
    <Group gap="sm" wrap="nowrap" miw={0}>
      <Avatar name={fullName ?? name} size={32} color="indigo" aria-hidden />
      <Box miw={0} maw={260}>
        <Anchor component={Link} to={`/users/${id}`} size="sm" fw={600} lh={1.3} display="block" truncate>
          {fullName ?? name}
        </Anchor>
        {fullName && (
          <Text size="xs" c="dimmed" truncate>
            {name}
          </Text>
        )}
      </Box>
    </Group>
  );
}
