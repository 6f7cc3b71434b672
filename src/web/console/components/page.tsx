import { Anchor, Box, Group, Stack, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import type { ReactElement, ReactNode } from "react";
import { Link } from "react-router";

export interface PageProps {
  title: string;
  description?: ReactNode;
  /** The list that this page belongs to. */
  parent?: { label: string; to: string };
  /** Buttons beside the title. */
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, description, parent, actions, children }: PageProps): ReactElement {
  useDocumentTitle(`${title} · Ambit`);
  return (
    <Stack maw={1400} mx="auto">
      <Group justify="space-between" align="flex-end">
        <Box miw={0} flex="1 1 320px">
          {parent && (
            <Anchor component={Link} to={parent.to} size="sm">
              {parent.label}
            </Anchor>
          )}
          <Title order={1} style={{ overflowWrap: "anywhere" }}>
            {title}
          </Title>
          {description && (
            <Text component="div" c="dimmed" size="sm">
              {description}
            </Text>
          )}
        </Box>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}
