import { Card, Center, Stack, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import type { ReactElement, ReactNode } from "react";
import { Logo } from "../shell/logo.js";

/** One card in the middle of the window, for a page that needs no login. */
export function PublicPage({ title, children }: { title: string; children: ReactNode }): ReactElement {
  useDocumentTitle(`${title} · Ambit`);
  return (
    <Center component="main" mih="100vh" p="md">
      <Stack w="100%" maw={420} gap="lg">
        <Logo />
        <Card padding="xl">
          <Stack>
            <Title order={1}>{title}</Title>
            {children}
          </Stack>
        </Card>
      </Stack>
    </Center>
  );
}
