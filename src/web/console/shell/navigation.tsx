import { Box, NavLink, Stack, Text } from "@mantine/core";
import { Braces } from "lucide-react";
import type { ReactElement } from "react";
import { NavLink as RouterLink } from "react-router";
import { SECTIONS } from "../sections.js";
import { useSession } from "../session/session.js";
import { serverUrl } from "../settings.js";

const LINK_STYLE = { borderRadius: "var(--mantine-radius-md)", paddingBlock: 3 };

export function Navigation({ onNavigate }: { onNavigate: () => void }): ReactElement {
  const session = useSession();
  const groups = [...new Set(SECTIONS.map(({ group }) => group))]
    .map((name) => ({
      name,
      links: SECTIONS.filter(({ group }) => group === name).flatMap((section) => section.links(session)),
    }))
    .filter(({ links }) => links.length > 0);
  return (
    <Stack gap="sm">
      {groups.map(({ name, links }) => (
        <Box key={name ?? ""}>
          {name && (
            <Text size="xs" fw={600} c="dimmed" px="sm" pb={4}>
              {name}
            </Text>
          )}
          {links.map(({ label, to, icon: Icon }) => (
            <NavLink
              key={to}
              component={RouterLink}
              to={to}
              end={to === "/"}
              label={label}
              leftSection={<Icon size={16} aria-hidden />}
              style={LINK_STYLE}
              onClick={onNavigate}
            />
          ))}
        </Box>
      ))}
      <NavLink
        href={serverUrl("").href}
        label="GraphiQL"
        leftSection={<Braces size={16} aria-hidden />}
        style={LINK_STYLE}
      />
    </Stack>
  );
}
