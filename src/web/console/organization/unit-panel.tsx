import { Anchor, Button, Card, Group, Stack, Text, TextInput, Title } from "@mantine/core";
import { useDebouncedState } from "@mantine/hooks";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { Empty, Loaded } from "../components/states.js";
import { counted } from "../components/words.js";
import { UnitDetailsDocument } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import {
  DeleteUnitDialog,
  type Member,
  MoveUnitDialog,
  MoveUserDialog,
  NewUnitDialog,
  RenameUnitDialog,
} from "./unit-dialogs.js";

type Dialog = "Add below" | "Move" | "Rename" | "Delete";

export function UnitPanel({ id, onSelect }: { id: string; onSelect: (id: string | null) => void }): ReactElement {
  const session = useSession();
  const [search, setSearch] = useDebouncedState("", 250);
  const query = useApiQuery(UnitDetailsDocument, { id, search }, { keepPrevious: true });
  const [dialog, setDialog] = useState<Dialog | Member>();
  const close = (): void => setDialog(undefined);
  return (
    <Card component="section" aria-label="The selected unit">
      <Loaded query={query}>
        {({ businessUnit: unit, users }) => {
          if (!unit) return <Empty title="There is no such unit" />;
          const { actions } = unit.access;
          const offered: [Dialog, boolean][] = [
            ["Add below", session.can("CREATE", "BusinessUnit")],
            ["Move", actions.includes("ASSIGN")],
            ["Rename", actions.includes("EDIT")],
            ["Delete", actions.includes("DELETE")],
          ];
          return (
            <Stack gap="sm">
              <Title order={2} style={{ overflowWrap: "anywhere" }}>
                {unit.name}
              </Title>
              <Group gap={6}>
                {offered.map(
                  ([name, isAllowed]) =>
                    isAllowed && (
                      <Button key={name} variant="default" size="compact-sm" fz="xs" onClick={() => setDialog(name)}>
                        {name}
                      </Button>
                    ),
                )}
              </Group>
              <Title order={3}>{counted(users.totalCount, "user")}</Title>
              {(search || users.totalCount > users.nodes.length) && (
                <TextInput
                  type="search"
                  aria-label="Search its users"
                  placeholder="Search its users"
                  onChange={({ target }) => setSearch(target.value)}
                />
              )}
              {users.nodes.map((user) => (
                <Group key={user.id} justify="space-between" wrap="nowrap">
                  <Anchor component={Link} to={`/users/${user.id}`} size="sm" truncate>
                    {user.fullName ?? user.name}
                  </Anchor>
                  {user.access.actions.includes("EDIT") && (
                    <Button
                      variant="subtle"
                      size="compact-sm"
                      fz="xs"
                      aria-label={`Move ${user.name}`}
                      onClick={() => setDialog(user)}
                    >
                      Move
                    </Button>
                  )}
                </Group>
              ))}
              {users.totalCount === 0 && (
                <Text size="sm" c="dimmed">
                  Nobody whom you may view.
                </Text>
              )}
              {dialog === "Add below" && <NewUnitDialog parent={unit} onCreated={onSelect} onClose={close} />}
              {dialog === "Move" && <MoveUnitDialog unit={unit} onClose={close} />}
              {dialog === "Rename" && <RenameUnitDialog unit={unit} onClose={close} />}
              {dialog === "Delete" && <DeleteUnitDialog unit={unit} onDeleted={() => onSelect(null)} onClose={close} />}
              {typeof dialog === "object" && <MoveUserDialog unit={unit} user={dialog} onClose={close} />}
            </Stack>
          );
        }}
      </Loaded>
    </Card>
  );
}
