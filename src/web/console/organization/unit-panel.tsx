import { Anchor, Button, Card, Divider, Group, Stack, Text, TextInput, Title } from "@mantine/core";
import { useDebouncedState } from "@mantine/hooks";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { canEdit } from "../components/editable.js";
import { type MoreItem, MoreMenu } from "../components/more-menu.js";
import { Person } from "../components/person.js";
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
          const moved = typeof dialog === "object" && (users.nodes.find((user) => user.id === dialog.id) ?? dialog);
          const item = (label: Dialog, isOffered: boolean): MoreItem => ({
            ...{ label, isOffered, isDestructive: label === "Delete" },
            onClick: () => setDialog(label),
          });
          return (
            <Stack gap="sm">
              <Group justify="space-between" wrap="nowrap">
                <Title order={2} style={{ overflowWrap: "anywhere" }}>
                  {unit.name}
                </Title>
                <MoreMenu
                  items={[
                    item("Add below", session.can("CREATE", "BusinessUnit")),
                    item("Rename", actions.includes("EDIT")),
                    item("Delete", actions.includes("DELETE")),
                  ]}
                />
              </Group>
              {actions.includes("ASSIGN") && (
                <Button variant="default" size="xs" onClick={() => setDialog("Move")}>
                  Move this unit
                </Button>
              )}
              <Divider />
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
                  <Person user={user} />
                  {actions.includes("EDIT") && canEdit(user, "businessUnits") && (
                    <Button
                      variant="subtle"
                      size="compact-sm"
                      fz="xs"
                      flex="none"
                      aria-label={`Move ${user.name}`}
                      onClick={() => setDialog(user)}
                    >
                      Move
                    </Button>
                  )}
                </Group>
              ))}
              {users.totalCount > users.nodes.length && (
                <Anchor component={Link} to={`/users?unit=${id}`} size="sm">
                  List them all
                </Anchor>
              )}
              {users.totalCount === 0 && (
                <Text size="sm" c="dimmed">
                  Nobody whom you may view is assigned here.
                </Text>
              )}
              {dialog === "Add below" && (
                <NewUnitDialog
                  organizationId={unit.organizationId ?? ""}
                  parent={unit}
                  onCreated={onSelect}
                  onClose={close}
                />
              )}
              {dialog === "Move" && <MoveUnitDialog unit={unit} onClose={close} />}
              {dialog === "Rename" && <RenameUnitDialog unit={unit} onClose={close} />}
              {dialog === "Delete" && <DeleteUnitDialog unit={unit} onDeleted={() => onSelect(null)} onClose={close} />}
              {moved && <MoveUserDialog unit={unit} user={moved} onClose={close} />}
            </Stack>
          );
        }}
      </Loaded>
    </Card>
  );
}
