import { Box, Card, ColorSwatch, Group, Select, SimpleGrid, Table, Text } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { lazy, type ReactElement, Suspense } from "react";
import { useSearchParams } from "react-router";
import { isViewingAs, useToken } from "../../api/token.js";
import { useChangeList } from "../../components/list-controls.js";
import { Muted, Panel } from "../../components/panel.js";
import { SearchMultiSelect } from "../../components/search-select.js";
import { Empty, Failure, Loaded, Loading } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import { MemberChoicesDocument } from "../../generated/graphql.js";
import { useSession } from "../../session/session.js";
import { countOf, isNumber, nounOf, useEntity } from "../data/entity.js";
import { fetchTitles, useTitles } from "../data/titles.js";
import { formatNumber } from "../fields/format.js";
import { EntityPage } from "../list/entity-page.js";
import { FilterBar } from "../list/filter-bar.js";
import { useSelection } from "../list/selection.js";
import { compare, type Series } from "./comparison.js";
import { fetchTotals, type Grouping, groupingsOf } from "./totals.js";

const Bars = lazy(async () => ({ default: (await import("./bars.js")).Bars }));

/** The viewer's, and then one for each user to compare with. They stay apart for those who confuse red and green. */
const COLORS = ["#4c6ef5", "#f08c00", "#0ca678", "#cc5de8", "#868e96"];
const MOST_BARS = 12;
const COUNT = "count:";

interface Chart {
  series: Series[];
  /** Why some users' totals are missing. */
  refusals: string[];
  grouping: Grouping;
  summed?: string;
}

export function ChartPage(): ReactElement {
  const { entity, catalog } = useEntity();
  const session = useSession();
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const { filter, search } = useSelection();
  const groupings = groupingsOf(entity);
  const grouping = groupings.find(({ value }) => value === parameters.get("by")) ?? groupings[0]!;
  const numbers = entity.fields.filter(isNumber);
  const asked = parameters.get("total") ?? numbers.find(({ type }) => type === "DECIMAL")?.name;
  const summed = numbers.find(({ name }) => name === asked)?.name;
  const compares = session.has("VIEW_AS") && !isViewingAs();
  const userIds = compares ? [...new Set(parameters.get("viewers")?.split(","))].slice(0, COLORS.length - 1) : [];
  const users = userIds.map((id) => ({ id }));
  const titles = useTitles(users);

  const query = useQuery({
    queryKey: ["totals", entity.name, grouping.by, summed, filter, search, userIds, useToken()],
    async queryFn({ signal }): Promise<Chart> {
      const question = { entity, by: grouping.by, summed, filter, search };
      const [own, others, names] = await Promise.all([
        fetchTotals(question, undefined, signal),
        Promise.allSettled(userIds.map((id) => fetchTotals(question, id, signal))),
        fetchTitles(catalog, users, signal),
      ]);
      const chart: Chart = {
        series: [{ name: "You", color: COLORS[0]!, totals: own }],
        refusals: [],
        grouping,
        summed,
      };
      others.forEach((outcome, index) => {
        const name = names[userIds[index]!]?.title ?? "A hidden user";
        if (outcome.status === "rejected") chart.refusals.push(`${name}: ${(outcome.reason as Error).message}`);
        else chart.series.push({ name, color: COLORS[index + 1]!, totals: outcome.value });
      });
      return chart;
    },
    placeholderData: keepPreviousData,
  });

  return (
    <EntityPage tab="chart">
      <FilterBar />
      <Group align="flex-start" gap="xs">
        <Select
          label="Total"
          w={200}
          allowDeselect={false}
          data={[
            { value: COUNT, label: `Number of ${nounOf(entity, 2)}` },
            ...numbers.map(({ name }) => ({ value: name, label: inWords(name) })),
          ]}
          value={summed ?? COUNT}
          onChange={(total) => change({ total })}
        />
        <Select
          label="Group by"
          w={200}
          allowDeselect={false}
          data={groupings.map(({ value, label }) => ({ value, label }))}
          value={grouping.value}
          onChange={(by) => change({ by })}
        />
        {compares && (
          <Box flex="1 1 280px">
            <SearchMultiSelect
              label="Compare with what others see"
              placeholder={userIds.length < COLORS.length - 1 ? "Add a user" : undefined}
              choices={MemberChoicesDocument}
              variables={{ organizationId: session.viewer.organization.id }}
              exceptIds={[session.viewer.user.id]}
              value={userIds.map((id) => ({ id, name: titles?.[id]?.title ?? "…" }))}
              onChange={(chosen) =>
                change({
                  viewers: chosen
                    .slice(1 - COLORS.length)
                    .map(({ id }) => id)
                    .join(","),
                })
              }
            />
          </Box>
        )}
      </Group>
      <Loaded query={query}>
        {(chart) => (
          <div className="record-stack" aria-busy={query.isPlaceholderData}>
            <Comparison {...chart} />
          </div>
        )}
      </Loaded>
    </EntityPage>
  );
}

function Comparison({ series, refusals, grouping, summed }: Chart): ReactElement {
  const { entity } = useEntity();
  const { settings } = useSession().viewer;
  const isSummed = summed !== undefined;
  const groups = compare(series, grouping, isSummed, settings);
  const drawn = grouping.isMonthly ? groups.slice(-MOST_BARS) : groups.slice(0, MOST_BARS);
  const figure = (total?: { count: number; sum: string | null }): string => {
    const value = isSummed ? total?.sum : total?.count;
    return value === null || value === undefined ? "–" : formatNumber(value, settings);
  };
  const title = `${inWords(summed ?? entity.plural)} by ${grouping.label.toLowerCase()}`;
  return (
    <>
      {refusals.map((message) => (
        <Failure key={message} message={message} />
      ))}
      <SimpleGrid cols={{ base: 2, sm: Math.max(series.length, 3) }} role="list" aria-label="Totals by viewer">
        {series.map(({ name, color, totals }) => (
          <Card key={color} padding="md" role="listitem">
            <Group gap={8} wrap="nowrap">
              <ColorSwatch color={color} size={10} withShadow={false} />
              <Text size="sm" fw={500} truncate>
                {name}
              </Text>
            </Group>
            <Text fz={22} fw={600} className="field-text">
              {figure(totals)}
            </Text>
            <Muted>{isSummed ? `in ${countOf(entity, totals.count)}` : nounOf(entity, totals.count)}</Muted>
          </Card>
        ))}
      </SimpleGrid>
      <Panel title={title}>
        {series.every(({ totals }) => totals.count === 0) ? (
          <Empty title={`No ${nounOf(entity, 2)} to show`} />
        ) : (
          <>
            <Box h={300} my="sm" role="img" aria-label={`${title}, as bars. The table below has the figures.`}>
              <Suspense fallback={<Loading />}>
                <Bars series={series} groups={drawn} isSummed={isSummed} />
              </Suspense>
            </Box>
            <Table aria-label={title} verticalSpacing={6} mb="xs">
              <Table.Thead>
                <Table.Tr c="dimmed">
                  <Table.Th fw={600}>{grouping.label}</Table.Th>
                  {series.map(({ name, color }) => (
                    <Table.Th key={color} fw={600} ta="right">
                      {name}
                    </Table.Th>
                  ))}
                </Table.Tr>
              </Table.Thead>
              <Table.Tbody>
                {groups.map(({ key, label, groups: each }) => (
                  <Table.Tr key={key}>
                    <Table.Th scope="row" fw={400} className="field-text">
                      {label}
                    </Table.Th>
                    {each.map((group, index) => (
                      <Table.Td key={index} className="number-cell">
                        {figure(group)}
                      </Table.Td>
                    ))}
                  </Table.Tr>
                ))}
              </Table.Tbody>
            </Table>
            <Text size="xs" c="dimmed">
              A total holds only the records and values that its viewer may see.
              {drawn.length < groups.length && ` The chart draws ${drawn.length} of the ${groups.length} groups.`}
            </Text>
          </>
        )}
      </Panel>
    </>
  );
}
