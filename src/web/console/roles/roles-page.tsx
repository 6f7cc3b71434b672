import { Anchor, Badge, Button } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { DataTable } from "../components/data-table.js";
import { Pager, SearchBox, useListVariables } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { Empty, Loaded } from "../components/states.js";
import { counted } from "../components/words.js";
import { RolesDocument, type RolesQuery } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NewRoleDialog } from "./role-actions.js";

const COLUMNS: ColumnDef<RolesQuery["roles"]["nodes"][number]>[] = [
  {
    header: "Role",
    cell: ({ row: { original: role } }) => (
      <>
        <Anchor component={Link} to={role.id} size="sm" fw={600}>
          {role.name}
        </Anchor>{" "}
        {role.isAdministrator && <Badge color="gray">Built in</Badge>}
      </>
    ),
  },
  { header: "Description", accessorKey: "description" },
  {
    header: "Counts in",
    accessorFn: (role) =>
      role.onlyInOrganizationId ? (role.onlyInOrganization?.name ?? "A hidden organization") : "Every organization",
  },
  { header: "Capabilities", accessorFn: ({ capabilities }) => capabilities.length },
];

export function RolesPage(): ReactElement {
  const query = useApiQuery(RolesDocument, useListVariables(), { keepPrevious: true });
  const [isCreating, setCreating] = useState(false);
  const actions = (
    <>
      <Button variant="default" component={Link} to="compare">
        Compare two roles
      </Button>
      {useSession().can("CREATE", "Role") && <Button onClick={() => setCreating(true)}>New role</Button>}
    </>
  );
  return (
    <Page
      title="Roles"
      description="A role says how far each action reaches. With several roles, the highest level wins."
      actions={actions}
    >
      <SearchBox label="Search roles" />
      <Loaded query={query}>
        {({ roles }) => (
          <>
            <DataTable label="Roles" columns={COLUMNS} rows={roles.nodes} empty={<Empty title="No role matches" />} />
            <Pager pageInfo={roles.pageInfo} summary={counted(roles.totalCount, "role")} />
          </>
        )}
      </Loaded>
      {isCreating && <NewRoleDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}
