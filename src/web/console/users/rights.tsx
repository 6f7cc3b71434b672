import { Alert, Anchor, Card, Group, Select, Stack, Switch, Text } from "@mantine/core";
import { type ReactElement, type ReactNode, useMemo, useState } from "react";
import { Link, useSearchParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { LevelBadge } from "../components/level-badge.js";
import { useChangeList } from "../components/list-controls.js";
import { Facts, Muted, NameList, Panel } from "../components/panel.js";
import { Empty, Loaded } from "../components/states.js";
import { inWords } from "../components/words.js";
import {
  SecurablesDocument,
  type SecurablesQuery,
  UserRolesDocument,
  type WholeRoleFragment,
  type WholeUserFragment,
} from "../generated/graphql.js";
import { targetOf } from "../roles/levels.js";
import { LevelOrAbove } from "../roles/level-editor.js";
import { canFollow, type MatrixRow, matrixRows } from "../roles/matrix-rows.js";
import { Matrix } from "../roles/matrix.js";
import { MergedLevels } from "../roles/merged-levels.js";
import { useSession } from "../session/session.js";

type Organization = WholeUserFragment["organizations"][number];

/** A user's roles merged, in one of their organizations, with the role behind each level. */
export function Rights({ user }: { user: WholeUserFragment }): ReactElement {
  const session = useSession();
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const [showsAll, setShowsAll] = useState(false);
  const roles = useApiQuery(UserRolesDocument, { id: user.id });
  const securables = useApiQuery(SecurablesDocument, { withWorkflows: session.has("MANAGE_WORKFLOWS") });
  const wantedId = parameters.get("in") ?? session.viewer.organization.id;
  const organization = user.organizations.find(({ id }) => id === wantedId) ?? user.organizations[0];
  if (!organization) {
    return (
      <Card>
        <Empty title="They belong to no organization">Roles count only where their holder can log in.</Empty>
      </Card>
    );
  }
  return (
    <Stack>
      <Group justify="space-between">
        <Group gap="xs">
          <Text size="sm">When logged in to</Text>
          <Select
            aria-label="When logged in to"
            allowDeselect={false}
            data={user.organizations.map(({ id, name }) => ({ value: id, label: name }))}
            value={organization.id}
            onChange={(id) => change({ in: id }, true)}
          />
        </Group>
        <Switch
          label="Show entities without access"
          checked={showsAll}
          onChange={({ target }) => setShowsAll(target.checked)}
        />
      </Group>
      {!(user.enabled && organization.enabled) && (
        <Alert color="yellow">
          None of this counts while the {user.enabled ? "organization" : "user"} is disabled.
        </Alert>
      )}
      {organization.isGlobal && <Alert>In the global organization, every level but Global counts as None.</Alert>}
      <Loaded query={roles}>
        {({ user: found }) => (
          <Loaded query={securables}>
            {(all) => (
              <Merged roles={found?.roles ?? []} organization={organization} securables={all} showsAll={showsAll} />
            )}
          </Loaded>
        )}
      </Loaded>
    </Stack>
  );
}

function Merged(props: {
  roles: WholeRoleFragment[];
  organization: Organization;
  securables: SecurablesQuery;
  showsAll: boolean;
}): ReactElement {
  const { roles, organization, securables, showsAll } = props;
  const merged = useMemo(() => new MergedLevels(roles, organization), [roles, organization]);
  const rows = useMemo(() => matrixRows(securables), [securables]);
  const isMentioned = ({ cells }: MatrixRow): boolean => cells.some(({ key }) => merged.mentions(key));
  const shown = showsAll ? rows : rows.filter(isMentioned);
  const elsewhere = roles.filter((role) => !merged.roles.includes(role));
  const capabilities = [...new Set(merged.roles.flatMap((role) => role.capabilities))];
  return (
    <>
      {shown.length === 0 ? (
        <Card>
          <Empty title={`No role gives them a level in ${organization.name}`} />
        </Card>
      ) : (
        <Matrix
          rows={shown}
          countLabel="Fields and transitions with a level of their own"
          countOf={({ parts }) => parts.filter((part) => canFollow(part) && isMentioned(part)).length}
          cell={(row, { key }) => <Cell merged={merged} row={row} cellKey={key} />}
        />
      )}
      <Muted>
        Shares and sharing rules can add to these levels. Everyone may view their own user, roles, units and teams.
        {elsewhere.length > 0 && ` Limited to another organization: ${elsewhere.map(({ name }) => name).join(", ")}.`}
      </Muted>
      <Panel title="Capabilities">
        {capabilities.length === 0 && <Muted>They hold none.</Muted>}
        <Facts
          nameWidth={220}
          entries={Object.fromEntries(
            capabilities.map((capability) => [
              inWords(capability),
              <NameList
                items={merged.roles.filter((role) => role.capabilities.includes(capability))}
                to={({ id }) => `/roles/${id}?tab=capabilities`}
              />,
            ]),
          )}
        />
      </Panel>
    </>
  );
}

function Cell({ merged, row, cellKey }: { merged: MergedLevels; row: MatrixRow; cellKey: string }): ReactNode {
  const { level, roles, limitedBy } = merged.at(cellKey, row);
  const limitIsAbove = canFollow(row) && limitedBy?.[2] === null;
  if (canFollow(row) && !merged.mentions(cellKey) && (!limitedBy || limitIsAbove)) return <LevelOrAbove />;
  const limitIsElsewhere = limitedBy && limitedBy[1] !== targetOf(cellKey)[1];
  return (
    <div className="merged-level">
      <LevelBadge level={level} />
      {roles.map(({ id, name }) => (
        <Anchor key={id} component={Link} to={`/roles/${id}`} size="xs" c="dimmed" title={name} truncate>
          {name}
        </Anchor>
      ))}
      {limitedBy && (
        <Text size="xs" c="dimmed" fs="italic" pt={0}>
          Limited by {limitIsAbove ? "the row above" : inWords(limitedBy[limitIsElsewhere ? 1 : 3])}
        </Text>
      )}
    </div>
  );
}
