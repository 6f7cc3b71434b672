import { Anchor, Badge, Button, Text } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { DataTable } from "../components/data-table.js";
import { Expiry } from "../components/expiry.js";
import { Pager, useListVariables } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { Empty, Loaded } from "../components/states.js";
import { counted, inWords } from "../components/words.js";
import { OrganizationNamesDocument, SharingRulesDocument, type WholeRuleFragment } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { filterInWords } from "./filter-words.js";

const COLUMNS: ColumnDef<WholeRuleFragment & { organizationName?: string }>[] = [
  {
    header: "Rule",
    cell: ({ row: { original: rule } }) => (
      <>
        <Anchor component={Link} to={rule.id} size="sm" fw={600}>
          {rule.name}
        </Anchor>{" "}
        {rule.problem && <Badge color="red">Shares nothing</Badge>}
      </>
    ),
  },
  {
    header: "Shares",
    cell: ({ row: { original: rule } }) => {
      const condition = filterInWords(rule.filter);
      return (
        <Text size="sm" lineClamp={2} maw={420}>
          Every {inWords(rule.entity).toLowerCase()} {condition && `where ${condition}`}
        </Text>
      );
    },
  },
  { header: "Organization", accessorKey: "organizationName" },
  { header: "With", accessorKey: "granteeName" },
  { header: "They may", accessorFn: ({ actions }) => (actions.includes("EDIT") ? "View and edit" : "View") },
  { header: "Ends", cell: ({ row }) => <Expiry at={row.original.expiresAt} /> },
];

export function RulesPage(): ReactElement {
  const { first, after, last, before } = useListVariables();
  const query = useApiQuery(SharingRulesDocument, { first, after, last, before }, { keepPrevious: true });
  const ids = [...new Set(query.data?.sharingRules.nodes.map(({ organizationId }) => organizationId))];
  const organizations = useApiQuery(OrganizationNamesDocument, { ids }, { enabled: ids.length > 0 }).data
    ?.organizations;
  return (
    <Page
      title="Sharing rules"
      description="A rule shares every record that meets its conditions, now or later, beyond what levels reach."
      actions={
        useSession().has("MANAGE_SHARING_RULES") && (
          <Button component={Link} to="new">
            New rule
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {({ sharingRules }) => (
          <>
            <DataTable
              label="Sharing rules"
              columns={COLUMNS}
              rows={sharingRules.nodes.map((rule) => ({
                ...rule,
                organizationName: organizations?.nodes.find(({ id }) => id === rule.organizationId)?.name,
              }))}
              empty={<Empty title="There are no rules yet">For example, share all large accounts with one team.</Empty>}
            />
            <Pager pageInfo={sharingRules.pageInfo} summary={counted(sharingRules.totalCount, "rule")} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
