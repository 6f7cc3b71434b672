import { Button, Group, Stack, Table, Text, Title } from "@mantine/core";
import { useInfiniteQuery } from "@tanstack/react-query";
import { type ReactElement, useEffect, useEffectEvent } from "react";
import { type ApiError, type Operation, request } from "../api/client.js";
import type { AccessChangesFragment } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { Failure, Loading } from "./states.js";
import { inWords } from "./words.js";

interface Props<Variables> {
  /** A preview that takes `$after` and calls its connection `changes`. */
  preview: Operation<{ changes: AccessChangesFragment }, Variables>;
  variables: NoInfer<Variables>;
  /** A preview refuses bad input as the change itself would, so a form can show the fault before it is saved. */
  onError?: (error: ApiError) => void;
}

type Change = AccessChangesFragment["nodes"][number];

/** Who would gain and lose how many records by a change that is not saved yet. */
export function AccessChanges<Variables>(props: Props<Variables>): ReactElement {
  return (
    <Stack gap="xs">
      <Title order={3}>Who gains and loses records</Title>
      {useSession().has("INSPECT_ACCESS") ? (
        <ChangeTable {...props} />
      ) : (
        <Text size="sm" c="dimmed">
          Seeing this takes the capability Inspect access.
        </Text>
      )}
    </Stack>
  );
}

function ChangeTable<Variables>({ preview, variables, onError }: Props<Variables>): ReactElement {
  const { data, error, hasNextPage, fetchNextPage, isFetchingNextPage } = useInfiniteQuery({
    queryKey: [preview.toString(), variables],
    queryFn: async ({ pageParam: after, signal }) =>
      (await request(preview, { ...variables, after }, { signal })).changes,
    initialPageParam: null as string | null,
    getNextPageParam: ({ pageInfo }) => (pageInfo.hasNextPage ? pageInfo.endCursor : null),
    // An old preview would be mistaken for the effect on today's data.
    gcTime: 0,
  });
  const report = useEffectEvent((failure: ApiError) => onError?.(failure));
  useEffect(() => {
    if (error) report(error as ApiError);
  }, [error]);
  if (error) return <Failure message={error.message} />;
  if (!data) return <Loading />;
  const rows = inRows(data.pages.flatMap(({ nodes }) => nodes));
  if (rows.length === 0) return <Text size="sm">Nobody whom you may view gains or loses a record.</Text>;
  return (
    <>
      <div style={{ maxHeight: 288, overflow: "auto" }} role="region" aria-label="Gains and losses" tabIndex={0}>
        <Table stickyHeader verticalSpacing={4}>
          <Table.Thead>
            <Table.Tr>
              {["User", "Organization", "Entity", "Actions", "Gains", "Loses"].map((title, index) => (
                <Table.Th key={title} ta={index > 3 ? "right" : undefined} c="dimmed" fw={600}>
                  {title}
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map(({ username, organizationName, entity, field, actions, gained, lost }, index) => (
              <Table.Tr key={index}>
                <Table.Td>{username}</Table.Td>
                <Table.Td>{organizationName}</Table.Td>
                <Table.Td>{[entity, field].flatMap((name) => (name ? inWords(name) : [])).join(" · ")}</Table.Td>
                <Table.Td>{actions.map(inWords).join(", ")}</Table.Td>
                <Table.Td ta="right" fw={600} c="light-dark(#087f5b, #63e6be)">
                  {gained > 0 && `+${gained.toLocaleString()}`}
                </Table.Td>
                <Table.Td ta="right" fw={600} c="var(--mantine-color-error)">
                  {lost > 0 && `−${lost.toLocaleString()}`}
                </Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </div>
      {hasNextPage && (
        <Group gap="xs">
          <Text size="sm" c="dimmed">
            These are only the first {rows.length}, by username.
          </Text>
          <Button variant="subtle" size="xs" loading={isFetchingNextPage} onClick={() => void fetchNextPage()}>
            Show more
          </Button>
        </Group>
      )}
    </>
  );
}

/** The changes that differ only in their action share a row. */
function inRows(changes: Change[]): (Omit<Change, "action"> & { actions: string[] })[] {
  const rows = new Map<string, Omit<Change, "action"> & { actions: string[] }>();
  for (const { action, ...rest } of changes) {
    const key = JSON.stringify(rest);
    rows.set(key, { ...rest, actions: [...(rows.get(key)?.actions ?? []), action] });
  }
  return [...rows.values()];
}
