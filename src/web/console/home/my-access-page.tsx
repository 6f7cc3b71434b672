import { Badge, Card, Group, Text, Title } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import type { ReactElement } from "react";
import { DataTable } from "../components/data-table.js";
import { LevelBadge } from "../components/level-badge.js";
import { Page } from "../components/page.js";
import { Empty } from "../components/states.js";
import { inWords } from "../components/words.js";
import type { Action } from "../generated/graphql.js";
import { type Session, useSession } from "../session/session.js";

const ACTIONS: Action[] = ["VIEW", "CREATE", "EDIT", "DELETE", "ASSIGN", "SHARE"];

export function MyAccessPage(): ReactElement {
  const session = useSession();
  const { organization, capabilities } = session.viewer;
  const columns: ColumnDef<Session["entities"][number]>[] = [
    { id: "entity", header: "Entity", cell: ({ row }) => inWords(row.original.name) },
    ...ACTIONS.map((action): ColumnDef<Session["entities"][number]> => ({
      id: action,
      header: inWords(action),
      cell: ({ row: { original } }) =>
        original.actions.includes(action) && <LevelBadge level={session.level(original.name, action)} />,
    })),
  ];
  return (
    <Page
      title="My access"
      description={`What your roles allow you in ${organization.name}. Shares and rules can add to it.`}
    >
      <DataTable
        label="Levels by entity"
        columns={columns}
        rows={session.entities.filter(({ name, actions }) => actions.some((action) => session.can(action, name)))}
        empty={<Empty title="Your roles give you no access here">Ask an administrator, or switch organization.</Empty>}
      />
      <Card>
        <Title order={2} mb="sm">
          Capabilities
        </Title>
        <Group gap="xs">
          {capabilities.map((capability) => (
            <Badge key={capability} color="gray" size="lg" fw={500}>
              {inWords(capability)}
            </Badge>
          ))}
          {capabilities.length === 0 && <Text c="dimmed">You hold none.</Text>}
        </Group>
      </Card>
    </Page>
  );
}
