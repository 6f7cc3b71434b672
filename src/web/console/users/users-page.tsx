import { Button, Group, Select } from "@mantine/core";
import { type ColumnDef, functionalUpdate, type SortingState } from "@tanstack/react-table";
import { type ReactElement, useState } from "react";
import { useSearchParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { DataTable } from "../components/data-table.js";
import { HiddenValue } from "../components/hidden-value.js";
import { Pager, SearchBox, useChangeList, useListVariables } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { NameList } from "../components/panel.js";
import { Person } from "../components/person.js";
import { type Choice, SearchSelect } from "../components/search-select.js";
import { Empty, Loaded } from "../components/states.js";
import { counted } from "../components/words.js";
import {
  RoleChoicesDocument,
  UnitChoicesDocument,
  type UserFilter,
  UserFilterNamesDocument,
  type UserOrderField,
  UsersDocument,
  type UsersQuery,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NewUserDialog } from "./new-user-dialog.js";
import { StatusBadge } from "./status-badge.js";

type Row = UsersQuery["users"]["nodes"][number];

const listColumn = (header: string, key: "roles" | "businessUnits" | "organizations"): ColumnDef<Row> => ({
  id: key,
  header,
  cell: ({ row }) => <NameList<Choice> items={row.original[key]} atMost={2} />,
});

/** A column that can be sorted has its `UserOrderField` as its id. */
const COLUMNS: ColumnDef<Row>[] = [
  { id: "USERNAME", header: "User", accessorKey: "name", cell: ({ row }) => <Person user={row.original} /> },
  {
    id: "EMAIL",
    header: "Email",
    accessorKey: "email",
    cell: ({ row: { original } }) =>
      original.access.hiddenFields.includes("email") ? <HiddenValue /> : original.email,
  },
  listColumn("Roles", "roles"),
  listColumn("Units", "businessUnits"),
  listColumn("Organizations", "organizations"),
  { id: "ENABLED", header: "Status", accessorKey: "enabled", cell: ({ row }) => <StatusBadge {...row.original} /> },
];
const ORDER_FIELDS: UserOrderField[] = ["USERNAME", "EMAIL", "ENABLED"];

export function UsersPage(): ReactElement {
  const session = useSession();
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const [isCreating, setCreating] = useState(false);
  const { role, unit, status, sort, descending } = Object.fromEntries(parameters) as Partial<Record<string, string>>;
  const field = ORDER_FIELDS.find((name) => name === sort) ?? "USERNAME";
  const sorting: SortingState = [{ id: field, desc: Boolean(descending) }];
  const filter: UserFilter = {
    roles: role ? { id: { eq: role } } : undefined,
    businessUnits: unit ? { id: { eq: unit } } : undefined,
    enabled: status ? { eq: status === "enabled" } : undefined,
  };
  const query = useApiQuery(
    UsersDocument,
    { ...useListVariables(), filter, orderBy: { field, direction: descending ? "DESC" : "ASC" } },
    { keepPrevious: true },
  );
  // Without View on roles, the column would hold only the roles that the viewer has too, and so mislead.
  const columns = COLUMNS.filter(({ id }) => id !== "roles" || session.can("VIEW", "Role"));
  return (
    <Page
      title="Users"
      description="Who can log in, where they belong and which roles they hold."
      actions={session.can("CREATE", "User") && <Button onClick={() => setCreating(true)}>New user</Button>}
    >
      <Filters roleId={role} unitId={unit} status={status} />
      <Loaded query={query}>
        {({ users }) => (
          <>
            <DataTable
              label="Users"
              columns={columns}
              rows={users.nodes}
              empty={<Empty title="No user matches">Try another search, or clear a filter.</Empty>}
              options={{
                state: { sorting },
                enableSortingRemoval: false,
                sortDescFirst: false,
                onSortingChange(update) {
                  const [order] = functionalUpdate(update, sorting);
                  change({ sort: order?.id, descending: order?.desc ? "yes" : null });
                },
              }}
            />
            <Pager pageInfo={users.pageInfo} summary={counted(users.totalCount, "user")} />
          </>
        )}
      </Loaded>
      {isCreating && <NewUserDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}

function Filters({ roleId, unitId, status }: { roleId?: string; unitId?: string; status?: string }): ReactElement {
  const session = useSession();
  const change = useChangeList();
  const { data } = useApiQuery(
    UserFilterNamesDocument,
    { roleIds: roleId ? [roleId] : [], unitIds: unitId ? [unitId] : [] },
    { enabled: Boolean(roleId ?? unitId) },
  );
  return (
    <Group gap="xs">
      <SearchBox label="Search users" />
      {session.can("VIEW", "Role") && (
        <SearchSelect
          label="Role"
          hidesLabel
          placeholder="Any role"
          w={180}
          choices={RoleChoicesDocument}
          value={data?.roles.nodes[0]}
          onChange={(role) => change({ role: role?.id })}
        />
      )}
      <SearchSelect
        label="Unit"
        hidesLabel
        placeholder="Any unit"
        w={180}
        choices={UnitChoicesDocument}
        value={data?.businessUnits.nodes[0]}
        onChange={(unit) => change({ unit: unit?.id })}
      />
      <Select
        aria-label="Status"
        w={140}
        allowDeselect={false}
        data={[
          { value: "any", label: "Any status" },
          { value: "enabled", label: "Enabled" },
          { value: "disabled", label: "Disabled" },
        ]}
        value={status ?? "any"}
        onChange={(chosen) => change({ status: chosen === "any" ? null : chosen })}
      />
    </Group>
  );
}
