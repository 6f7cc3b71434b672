import { Button, SimpleGrid, Stack } from "@mantine/core";
import { type ReactElement, type ReactNode, useState } from "react";
import { useApiQuery } from "../api/hooks.js";
import { Moment } from "../components/expiry.js";
import { HiddenValue } from "../components/hidden-value.js";
import { Facts, Muted, NameList, Panel } from "../components/panel.js";
import { UserTeamsDocument, type WholeUserFragment } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { settings } from "../settings.js";
import { hasTeams } from "../teams/offered.js";
import { AccessDialog } from "./access-dialog.js";
import { canEdit } from "../components/editable.js";
import { Identities } from "./identities.js";
import { ProfileDialog, SettingsDialog } from "./profile-dialogs.js";

const DIALOGS = { profile: ProfileDialog, access: AccessDialog, settings: SettingsDialog };

export function Overview({ user, seesRoles }: { user: WholeUserFragment; seesRoles: boolean }): ReactElement {
  const session = useSession();
  const isSelf = user.id === session.viewer.user.id;
  const [open, setOpen] = useState<keyof typeof DIALOGS>();
  const OpenDialog = open && DIALOGS[open];
  const editButton = (name: keyof typeof DIALOGS, isOffered: boolean): ReactNode =>
    isOffered && (
      <Button variant="default" size="xs" aria-label={`Edit ${name}`} onClick={() => setOpen(name)}>
        Edit
      </Button>
    );
  const canEditAny = (...fields: string[]): boolean => fields.some((field) => canEdit(user, field));
  const shown = (field: "fullName" | "email" | "locale" | "timeZone"): ReactNode =>
    user.access.hiddenFields.includes(field) ? <HiddenValue /> : user[field];
  return (
    <SimpleGrid cols={{ base: 1, md: 2 }} style={{ alignItems: "start" }}>
      <Panel title="Profile" action={editButton("profile", canEditAny("username", "fullName", "email"))}>
        <Facts
          entries={{
            Username: user.username,
            "Full name": shown("fullName"),
            Email: shown("email"),
            "Record lives in": user.organization?.name ?? <HiddenValue />,
            "Managed by": user.ownerName ?? <Muted>No unit</Muted>,
            Created: <Moment at={user.createdAt} />,
          }}
        />
      </Panel>
      <Stack>
        <Panel title="Access" action={editButton("access", canEditAny("roles", "organizations", "businessUnits"))}>
          <Facts
            entries={{
              Roles: seesRoles ? <NameList items={user.roles} to={({ id }) => `/roles/${id}`} /> : <HiddenValue />,
              Organizations: <NameList items={user.organizations} />,
              Units: <NameList items={user.businessUnits} to={({ id }) => `/organization?unit=${id}`} />,
              Teams:
                hasTeams(session) &&
                (isSelf || session.can("VIEW", "Team") ? <Teams userId={user.id} /> : <HiddenValue />),
            }}
          />
        </Panel>
        <Panel title="Settings" action={editButton("settings", user.access.actions.includes("CONFIGURE"))}>
          <Facts
            entries={{
              Locale: shown("locale") ?? <Muted>As the organization</Muted>,
              "Time zone": shown("timeZone") ?? <Muted>As the organization</Muted>,
            }}
          />
        </Panel>
        {settings.hasSignOn && (isSelf || session.has("MANAGE_PASSWORDS")) && <Identities user={user} />}
      </Stack>
      {OpenDialog && <OpenDialog user={user} onClose={() => setOpen(undefined)} />}
    </SimpleGrid>
  );
}

function Teams({ userId }: { userId: string }): ReactElement {
  const { data, error } = useApiQuery(UserTeamsDocument, { id: userId });
  if (!data) return <Muted>{error?.message ?? "Loading…"}</Muted>;
  const { nodes, totalCount } = data.teams;
  return (
    <>
      <NameList items={nodes} to={({ id }) => `/teams/${id}`} />
      {totalCount > nodes.length && <Muted> and {totalCount - nodes.length} more</Muted>}
    </>
  );
}
