import { Button, Group, Stack, Text, TextInput } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { canEdit } from "../components/editable.js";
import { CHANGED_MEANWHILE, isStale, reloadIfStale } from "../components/field-errors.js";
import { Muted, Panel } from "../components/panel.js";
import { Person } from "../components/person.js";
import { type Choice, labelOf, SearchMultiSelect } from "../components/search-select.js";
import { Empty } from "../components/states.js";
import { counted } from "../components/words.js";
import { MemberChoicesDocument, UpdateTeamDocument, type WholeTeamFragment } from "../generated/graphql.js";

const SHOWN = 25;

export function Members({ team }: { team: WholeTeamFragment }): ReactElement {
  const [search, setSearch] = useState("");
  const [dialog, setDialog] = useState<"add" | Choice>();
  const close = (): void => setDialog(undefined);
  const isEditable = canEdit(team, "members");
  const found = team.members
    .filter((member) => labelOf(member).toLowerCase().includes(search.trim().toLowerCase()))
    .sort((one, other) => labelOf(one).localeCompare(labelOf(other)));
  return (
    <Panel
      title={counted(team.members.length, "member")}
      action={
        isEditable && (
          <Button size="xs" onClick={() => setDialog("add")}>
            Add members
          </Button>
        )
      }
    >
      <Stack gap="sm" mt={4}>
        {(search || team.members.length > SHOWN) && (
          <TextInput
            type="search"
            aria-label="Search its members"
            placeholder="Search its members"
            value={search}
            onChange={({ target }) => setSearch(target.value)}
          />
        )}
        {found.slice(0, SHOWN).map((member) => (
          <Group key={member.id} justify="space-between" wrap="nowrap">
            <Person user={member} />
            {isEditable && (
              <Button variant="subtle" size="xs" aria-label={`Remove ${member.name}`} onClick={() => setDialog(member)}>
                Remove
              </Button>
            )}
          </Group>
        ))}
        {found.length > SHOWN && <Muted>Search to find the other {(found.length - SHOWN).toLocaleString()}.</Muted>}
        {found.length === 0 && <Empty title={search ? "No member matches" : "It has no members whom you may view"} />}
      </Stack>
      {dialog && <MembersDialog team={team} leaver={dialog === "add" ? undefined : dialog} onClose={close} />}
    </Panel>
  );
}

/** Adds members, or removes `leaver`. The list is saved whole, so its version guards against undoing someone's change. */
function MembersDialog({
  team,
  leaver,
  onClose,
}: {
  team: WholeTeamFragment;
  leaver?: Choice;
  onClose: () => void;
}): ReactElement {
  const [joiners, setJoiners] = useState<Choice[]>([]);
  const save = useApiMutation(UpdateTeamDocument, { showsError: true, onSuccess: onClose });
  const stayingIds = team.members.map(({ id }) => id).filter((id) => id !== leaver?.id);
  const memberIds = [...new Set([...stayingIds, ...joiners.map(({ id }) => id)])];
  const error = isStale(save.error) ? CHANGED_MEANWHILE : save.error?.message;
  return (
    <ConfirmDialog
      title={leaver ? `Remove ${labelOf(leaver)}?` : `Add members to ${team.name}`}
      action={leaver ? "Remove member" : "Add to the team"}
      isDestructive={Boolean(leaver)}
      isDisabled={!leaver && joiners.length === 0}
      isPending={save.isPending}
      error={leaver && error}
      onConfirm={() =>
        save.mutate({ id: team.id, input: { memberIds }, version: team.version }, { onError: reloadIfStale })
      }
      onClose={onClose}
    >
      {leaver ? (
        <Text size="sm">They lose what is shared with {team.name}.</Text>
      ) : (
        <SearchMultiSelect
          label="Users"
          description="They get all that is shared with the team, now and later."
          data-autofocus
          choices={MemberChoicesDocument}
          variables={{ organizationId: team.organizationId ?? "" }}
          exceptIds={stayingIds}
          value={joiners}
          onChange={setJoiners}
          error={error}
        />
      )}
    </ConfirmDialog>
  );
}
