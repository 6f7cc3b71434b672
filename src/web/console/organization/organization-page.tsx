import { Button, Grid, Select, SimpleGrid, Text } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useSearchParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { LevelBadge, LEVELS } from "../components/level-badge.js";
import { useChangeList } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { NameList } from "../components/panel.js";
import { SearchSelect } from "../components/search-select.js";
import { Failure } from "../components/states.js";
import { inWords } from "../components/words.js";
import {
  type ChartedOrganizationFragment,
  ChartOrganizationDocument,
  OrganizationChoicesDocument,
  UnitsHereDocument,
  UserChoicesDocument,
  UserReachDocument,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { type Reach, reachOf } from "./reach.js";
import { UnitChart } from "./unit-chart.js";
import { NewUnitDialog } from "./unit-dialogs.js";
import { UnitPanel } from "./unit-panel.js";

export function OrganizationPage(): ReactElement {
  const session = useSession();
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const [isCreating, setCreating] = useState(false);
  const [unitId, userId, entity] = [
    parameters.get("unit"),
    parameters.get("user") ?? "",
    parameters.get("entity") ?? "Account",
  ];
  const organization = useChartedOrganization(parameters.get("in"), unitId);
  const { data, error } = useApiQuery(UserReachDocument, { id: userId }, { enabled: userId !== "" });
  const reach = data && reachOf(data, entity, organization);
  const select = (unit: string | null): void =>
    change({ unit, in: organization.id === session.viewer.organization.id ? null : organization.id });
  const owned = session.entities.filter(
    ({ ownershipType }) => ownershipType === "USER" || ownershipType === "BUSINESS_UNIT",
  );
  return (
    <Page
      title="Organization"
      description={`The business units of ${organization.name}. A record belongs to the units of its owner.`}
      actions={session.can("CREATE", "BusinessUnit") && <Button onClick={() => setCreating(true)}>New unit</Button>}
    >
      <SimpleGrid cols={{ base: 2, sm: 4 }} spacing="xs" maw={960}>
        {session.level("BusinessUnit", "VIEW") === "GLOBAL" && (
          <SearchSelect
            label="Units of"
            required
            withAsterisk={false}
            choices={OrganizationChoicesDocument}
            value={organization}
            onChange={(chosen) => change({ in: chosen?.id, unit: null })}
          />
        )}
        <SearchSelect
          label="Find a unit"
          placeholder="Type its name"
          choices={UnitsHereDocument}
          variables={{ organizationId: organization.id }}
          onChange={(unit) => select(unit?.id ?? null)}
        />
        {/* Without View on roles, a user's level would be shown as lower than it is. */}
        {session.can("VIEW", "Role") && (
          <>
            <SearchSelect
              label="Show the reach of"
              placeholder="Choose a user"
              choices={UserChoicesDocument}
              value={data?.user}
              onChange={(user) => change({ user: user?.id })}
            />
            <Select
              label="On"
              searchable
              allowDeselect={false}
              data={owned.map(({ name }) => ({ value: name, label: inWords(name) }))}
              value={entity}
              onChange={(name) => change({ entity: name })}
            />
          </>
        )}
      </SimpleGrid>
      {error && <Failure message={error.message} />}
      {reach && (
        <Text size="sm" role="status">
          {reach.canLogIn ? (
            <ReachInWords reach={reach} />
          ) : (
            `They cannot log in to ${organization.name}, so they reach nothing here.`
          )}
        </Text>
      )}
      <Grid>
        <Grid.Col span={{ base: 12, sm: unitId ? 8.5 : 12 }}>
          <UnitChart
            key={organization.id}
            organizationId={organization.id}
            selectedId={unitId}
            onSelect={select}
            reach={reach}
          />
        </Grid.Col>
        {unitId && (
          <Grid.Col span={{ base: 12, sm: 3.5 }}>
            <UnitPanel key={unitId} id={unitId} onSelect={select} />
          </Grid.Col>
        )}
      </Grid>
      {isCreating && (
        <NewUnitDialog organizationId={organization.id} onCreated={select} onClose={() => setCreating(false)} />
      )}
    </Page>
  );
}

/** The one that the URL names, or else that of the URL's unit, since a link can lead to a unit anywhere. */
function useChartedOrganization(id: string | null, unitId: string | null): ChartedOrganizationFragment {
  const session = useSession();
  const isAsked = session.level("BusinessUnit", "VIEW") === "GLOBAL" && Boolean(id ?? unitId);
  const { data } = useApiQuery(
    ChartOrganizationDocument,
    { organizationIds: id ? [id] : [], unitIds: !id && unitId ? [unitId] : [] },
    { enabled: isAsked },
  );
  return data?.organizations.nodes[0] ?? data?.businessUnits.nodes[0]?.organization ?? session.viewer.organization;
}

function ReachInWords({ reach: { level, roles } }: { reach: Reach }): ReactElement {
  if (level === "NONE") return <>Their roles let them view none of these records.</>;
  return (
    <>
      <LevelBadge level={level} /> {LEVELS[level].reach}, through{" "}
      <NameList items={roles} to={({ id }) => `/roles/${id}`} isInText />. Shares and rules can add to that.
    </>
  );
}
