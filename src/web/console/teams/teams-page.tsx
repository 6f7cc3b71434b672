import { Anchor, Button } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { DataTable } from "../components/data-table.js";
import { Pager, SearchBox, useListVariables } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { Empty, Loaded } from "../components/states.js";
import { counted } from "../components/words.js";
import { TeamsDocument, type TeamsQuery } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NewTeamDialog } from "./team-dialogs.js";

const COLUMNS: ColumnDef<TeamsQuery["teams"]["nodes"][number]>[] = [
  {
    header: "Team",
    cell: ({ row: { original: team } }) => (
      <Anchor component={Link} to={team.id} size="sm" fw={600}>
        {team.name}
      </Anchor>
    ),
  },
  { header: "Description", accessorKey: "description" },
  { header: "Organization", accessorFn: ({ organization }) => organization?.name },
  { header: "Owner", accessorKey: "ownerName" },
  { header: "Members", accessorFn: ({ members }) => members.length.toLocaleString() },
];

export function TeamsPage(): ReactElement {
  const variables = useListVariables();
  const query = useApiQuery(TeamsDocument, variables, { keepPrevious: true });
  const [isCreating, setCreating] = useState(false);
  return (
    <Page
      title="Teams"
      description="People from any units, to share records with. A team holds no roles and widens no level."
      actions={useSession().can("CREATE", "Team") && <Button onClick={() => setCreating(true)}>New team</Button>}
    >
      <SearchBox label="Search teams" />
      <Loaded query={query}>
        {({ teams }) => (
          <>
            <DataTable
              label="Teams"
              columns={COLUMNS}
              rows={teams.nodes}
              empty={<Empty title={variables.search ? "No team matches" : "There are no teams yet"} />}
            />
            <Pager pageInfo={teams.pageInfo} summary={counted(teams.totalCount, "team")} />
          </>
        )}
      </Loaded>
      {isCreating && <NewTeamDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}
