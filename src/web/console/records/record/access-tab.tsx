import { Anchor, Grid, Group, Select, Table } from "@mantine/core";
import type { ReactElement } from "react";
import { useSearchParams } from "react-router";
import { useApiQuery } from "../../api/hooks.js";
import { Pager, useChangeList, useListVariables } from "../../components/list-controls.js";
import { Muted, Panel } from "../../components/panel.js";
import { SearchSelect } from "../../components/search-select.js";
import { Loaded } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import {
  type Action,
  RecordExplanationDocument,
  RecordHoldersDocument,
  UserChoicesDocument,
} from "../../generated/graphql.js";
import { useSession } from "../../session/session.js";
import { nounOf, useEntity } from "../data/entity.js";
import type { Row } from "../data/rows.js";
import { useTitles } from "../data/titles.js";
import { TitleLink } from "../fields/field-value.js";
import { directoryPath } from "../paths.js";
import { ReasonChain } from "./reason-chain.js";

interface Question {
  recordId: string;
  action: Action;
  field?: string;
}

/** Why someone can or cannot do something with the record, and who can. The question is in the URL, to pass on. */
export function AccessTab({ row }: { row: Row }): ReactElement {
  const { entity } = useEntity();
  const session = useSession();
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const inspects = session.has("INSPECT_ACCESS");
  const actions = entity.actions.filter((action) => action !== "CREATE");
  const action = actions.find((known) => known === parameters.get("action")) ?? "VIEW";
  const fields = entity.fields.filter((field) => field.actions.includes(action));
  const field = fields.find(({ name }) => name === parameters.get("field"))?.name;
  const question = { recordId: row.id, action, field };
  const userId = (inspects && parameters.get("user")) || undefined;
  // Others are most likely to look for the record in its own organization.
  const organizationId = userId && (parameters.get("in") ?? row.organization?.id);

  const query = useApiQuery(RecordExplanationDocument, { ...question, userId, organizationId }, { keepPrevious: true });
  const answer = query.data?.explainAccess;
  const titles = useTitles(userId ? [{ id: userId }] : []);
  const places = [
    ...session.viewer.organizations,
    ...(row.organization ? [row.organization] : []),
    ...(answer ? [{ id: answer.organizationId, name: answer.organizationName }] : []),
  ];
  const what = `${inWords(action).toLowerCase()} ${field ? `the field ${inWords(field)} of ` : ""}this ${nounOf(entity)}`;
  return (
    <>
      <Group align="flex-end" gap="xs">
        {inspects && (
          <SearchSelect
            label="Ask about"
            placeholder="Yourself"
            w={260}
            choices={UserChoicesDocument}
            value={userId ? { id: userId, name: titles?.[userId]?.title ?? "…" } : null}
            onChange={(user) => change({ user: user?.id, in: null })}
          />
        )}
        {userId && (
          <Select
            label="Logged in to"
            w={180}
            allowDeselect={false}
            data={[...new Map(places.map(({ id, name }) => [id, { value: id, label: name }])).values()]}
            value={organizationId ?? session.viewer.organization.id}
            onChange={(id) => change({ in: id })}
          />
        )}
        <Select
          label="Action"
          w={130}
          allowDeselect={false}
          data={actions.map((value) => ({ value, label: inWords(value) }))}
          value={action}
          onChange={(chosen) => change({ action: chosen })}
        />
        <Select
          label="On"
          w={200}
          allowDeselect={false}
          disabled={fields.length === 0}
          data={[
            { value: "", label: "The whole record" },
            ...fields.map(({ name }) => ({ value: name, label: inWords(name) })),
          ]}
          value={field ?? ""}
          onChange={(name) => change({ field: name })}
        />
      </Group>
      <Grid>
        <Grid.Col span={{ base: 12, md: inspects ? 7.5 : 12 }}>
          <div aria-busy={query.isPlaceholderData} className="record-stack">
            <Loaded query={query}>
              {({ explainAccess }) => <ReasonChain explanation={explainAccess} what={what} row={row} />}
            </Loaded>
          </div>
        </Grid.Col>
        {inspects && (
          <Grid.Col span={{ base: 12, md: 4.5 }}>
            <Holders question={question} />
          </Grid.Col>
        )}
      </Grid>
    </>
  );
}

function Holders({ question }: { question: Question }): ReactElement {
  const { first, after, last, before } = useListVariables();
  const change = useChangeList();
  const query = useApiQuery(RecordHoldersDocument, { ...question, first, after, last, before });
  const { action, field } = question;
  return (
    <Panel title={`Who can ${inWords(action).toLowerCase()} ${field ? inWords(field) : "it"}`}>
      <Loaded query={query}>
        {({ whoCanAccess: { nodes, pageInfo } }) =>
          nodes.length === 0 ? (
            <Muted>Nobody whom you may view.</Muted>
          ) : (
            <>
              <Table verticalSpacing={6} horizontalSpacing={0} mb="xs">
                <Table.Thead>
                  <Table.Tr c="dimmed">
                    <Table.Th fw={600}>User</Table.Th>
                    <Table.Th fw={600} colSpan={2}>
                      Logged in to
                    </Table.Th>
                  </Table.Tr>
                </Table.Thead>
                <Table.Tbody>
                  {nodes.map(({ userId, username, organizationId, organizationName }) => (
                    <Table.Tr key={userId + organizationId} className="field-text">
                      <Table.Td pr="xs">
                        <TitleLink titled={{ title: username, to: directoryPath("USER", userId) }} />
                      </Table.Td>
                      <Table.Td>{organizationName}</Table.Td>
                      <Table.Td ta="right">
                        <Anchor
                          component="button"
                          size="sm"
                          aria-label={`Why ${username} in ${organizationName}?`}
                          onClick={() => change({ user: userId, in: organizationId, after, before })}
                        >
                          Why?
                        </Anchor>
                      </Table.Td>
                    </Table.Tr>
                  ))}
                </Table.Tbody>
              </Table>
              <Pager pageInfo={pageInfo} />
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}
