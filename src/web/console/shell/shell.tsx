import { AppShell, Burger, Button, Group, ScrollArea } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { lazy, type ReactElement, Suspense, useEffect, useRef } from "react";
import { Outlet, useLocation } from "react-router";
import { isViewingAs } from "../api/token.js";
import { Logo } from "./logo.js";
import { Navigation } from "./navigation.js";
import { OrganizationMenu } from "./organization-menu.js";
import { ColorSchemeButton, UserMenu } from "./user-menu.js";
import { BANNER_HEIGHT, ViewAsBanner } from "./view-as-banner.js";

const TypeAhead = lazy(async () => ({ default: (await import("../records/type-ahead.js")).TypeAhead }));

const BAR_HEIGHT = 56;

export function Shell(): ReactElement {
  const [isOpen, { toggle, close }] = useDisclosure();
  const main = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  const shownPath = useRef(pathname);
  // A new page starts at its top, and the keyboard goes on from there, as after a page load.
  useEffect(() => {
    if (pathname === shownPath.current) return;
    shownPath.current = pathname;
    scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [pathname]);
  return (
    <AppShell
      header={{ height: BAR_HEIGHT + (isViewingAs() ? BANNER_HEIGHT : 0) }}
      navbar={{ width: 232, breakpoint: "md", collapsed: { mobile: !isOpen } }}
      padding="lg"
    >
      <AppShell.Header>
        <Button className="skip-link" onClick={() => main.current?.focus()}>
          Skip to the content
        </Button>
        {isViewingAs() && <ViewAsBanner />}
        <Group h={BAR_HEIGHT} px="md" wrap="nowrap">
          <Burger
            opened={isOpen}
            onClick={toggle}
            hiddenFrom="md"
            size="sm"
            aria-label="Navigation"
            aria-expanded={isOpen}
          />
          <Logo />
          <Suspense>
            <TypeAhead />
          </Suspense>
          <Group gap="xs" ml="auto" wrap="nowrap">
            <OrganizationMenu />
            <ColorSchemeButton />
            <UserMenu />
          </Group>
        </Group>
      </AppShell.Header>
      {/* A closed drawer is hidden, and not just moved away, so that the keyboard skips its links. */}
      <AppShell.Navbar aria-label="Main" visibleFrom={isOpen ? undefined : "md"}>
        <ScrollArea p="sm">
          <Navigation onNavigate={close} />
        </ScrollArea>
      </AppShell.Navbar>
      <AppShell.Main ref={main} tabIndex={-1}>
        <Outlet />
      </AppShell.Main>
    </AppShell>
  );
}
