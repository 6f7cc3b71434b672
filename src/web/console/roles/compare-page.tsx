import { Card, Group, Stack, Switch, Text } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useSearchParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { useChangeList } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { SearchSelect } from "../components/search-select.js";
import { Empty, Failure, Loaded } from "../components/states.js";
import { RoleChoicesDocument, RoleDocument, SecurablesDocument } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { DifferenceTable } from "./difference-table.js";
import { differences, type Draft, draftOf } from "./draft.js";
import { levelIn, LevelOrAbove } from "./level-editor.js";
import { type MatrixRow, matrixRows } from "./matrix-rows.js";
import { Matrix } from "./matrix.js";

export function ComparePage(): ReactElement {
  const [parameters] = useSearchParams();
  const change = useChangeList();
  const [onlyDifferences, setOnlyDifferences] = useState(true);
  const [leftId, rightId] = [parameters.get("left") ?? "", parameters.get("right") ?? ""];
  const left = useApiQuery(RoleDocument, { id: leftId }, { enabled: leftId !== "" });
  const right = useApiQuery(RoleDocument, { id: rightId }, { enabled: rightId !== "" });
  const securables = useApiQuery(SecurablesDocument, { withWorkflows: useSession().has("MANAGE_WORKFLOWS") });
  const [first, second] = [left.data?.role, right.data?.role];
  const error = left.error ?? right.error;
  return (
    <Page title="Compare two roles" parent={{ label: "Roles", to: "/roles" }}>
      <Group align="flex-end">
        <SearchSelect
          label="Role A"
          w={240}
          required
          withAsterisk={false}
          placeholder="Choose a role"
          choices={RoleChoicesDocument}
          value={first}
          onChange={(role) => change({ left: role?.id })}
        />
        <SearchSelect
          label="Role B"
          w={240}
          required
          withAsterisk={false}
          placeholder="Choose a role"
          choices={RoleChoicesDocument}
          value={second}
          onChange={(role) => change({ right: role?.id })}
        />
        <Switch
          label="Only what differs"
          mb={8}
          checked={onlyDifferences}
          onChange={({ target }) => setOnlyDifferences(target.checked)}
        />
      </Group>
      {error && <Failure message={error.message} />}
      {first && second ? (
        <Loaded query={securables}>
          {(all) => (
            <Comparison
              rows={matrixRows(all)}
              left={draftOf(first)}
              right={draftOf(second)}
              onlyDifferences={onlyDifferences}
            />
          )}
        </Loaded>
      ) : (
        <Card>
          <Empty title="Choose two roles">Their levels then stand side by side.</Empty>
        </Card>
      )}
    </Page>
  );
}

function Comparison({
  rows,
  left,
  right,
  onlyDifferences,
}: {
  rows: MatrixRow[];
  left: Draft;
  right: Draft;
  onlyDifferences: boolean;
}): ReactElement {
  const differs = (row: MatrixRow): boolean =>
    row.cells.some(({ key }) => left.levels.get(key) !== right.levels.get(key)) || row.parts.some(differs);
  const shown = onlyDifferences
    ? rows.filter(differs).map((row) => ({ ...row, parts: row.parts.filter(differs) }))
    : rows;
  const others = differences(left, { ...left, capabilities: right.capabilities, onlyIn: right.onlyIn });
  return (
    <>
      <Group gap="lg">
        {[left, right].map(({ name }, index) => (
          <Text key={index} size="sm">
            <Marker index={index} /> {name}
          </Text>
        ))}
        <Text size="sm" c="dimmed">
          A level without a letter is the same in both.
        </Text>
      </Group>
      {shown.length === 0 ? (
        <Card>
          <Empty title="They have the same levels" />
        </Card>
      ) : (
        <Matrix
          rows={shown}
          countLabel="Fields and transitions that differ"
          countOf={({ parts }) => parts.filter(differs).length}
          cell={(row, { key }) => {
            const levels = [...new Set([levelIn(left, row, key), levelIn(right, row, key)])];
            return (
              <Stack gap={2} pl={8}>
                {levels.map((level, index) => (
                  <Group key={index} gap={4} wrap="nowrap">
                    {levels.length > 1 && <Marker index={index} />}
                    <LevelOrAbove level={level} />
                  </Group>
                ))}
              </Stack>
            );
          }}
        />
      )}
      {others.length > 0 && (
        <Card py="xs">
          <DifferenceTable label="Capabilities and limits" columns={[left.name, right.name]} changes={others} />
        </Card>
      )}
    </>
  );
}

function Marker({ index }: { index: number }): ReactElement {
  return <span className="role-marker">{index === 0 ? "A" : "B"}</span>;
}
