import { Button, Group, Text, TextInput } from "@mantine/core";
import { useDebouncedCallback } from "@mantine/hooks";
import { Search } from "lucide-react";
import { type ReactElement, useEffect, useRef, useState } from "react";
import { useSearchParams } from "react-router";

// A list keeps its search and its page in the URL, so that a link or the Back button brings the same rows.

const PAGE_SIZE = 25;

export interface ListVariables {
  search?: string;
  first?: number;
  after?: string;
  last?: number;
  before?: string;
}

/** The arguments of a connection, from the URL. */
export function useListVariables(): ListVariables {
  const [parameters] = useSearchParams();
  const [search, after, before] = ["search", "after", "before"].map((name) => parameters.get(name) ?? undefined);
  return { search, ...(before ? { last: PAGE_SIZE, before } : { first: PAGE_SIZE, after }) };
}

/** Changes some of the URL's parameters. The list goes back to its first page, unless the change names a cursor. */
export function useChangeList(): (changes: Record<string, string | null | undefined>, replace?: boolean) => void {
  const [, setParameters] = useSearchParams();
  return (changes, replace) => {
    // The rendered parameters lag behind the address, so a quick second change would undo the first.
    const parameters = new URLSearchParams(location.search);
    const all = { ...Object.fromEntries(parameters), after: null, before: null, ...changes };
    setParameters(
      Object.entries<string | null | undefined>(all).flatMap(([name, value]): [string, string][] =>
        value ? [[name, value]] : [],
      ),
      { replace },
    );
  };
}

export function SearchBox({ label }: { label: string }): ReactElement {
  const { search = "" } = useListVariables();
  const change = useChangeList();
  const [text, setText] = useState(search);
  // The URL follows the typing with a delay. Only a change from elsewhere, such as Back, may replace the text.
  const applied = useRef(search);
  useEffect(() => {
    if (search !== applied.current) setText(search);
    applied.current = search;
  }, [search]);
  const apply = useDebouncedCallback((typed: string) => {
    applied.current = typed;
    change({ search: typed }, true);
  }, 250);
  return (
    <TextInput
      type="search"
      w={300}
      aria-label={label}
      placeholder={label}
      leftSection={<Search size={16} aria-hidden />}
      value={text}
      onChange={({ currentTarget: { value } }) => {
        setText(value);
        apply(value);
      }}
    />
  );
}

export interface PageInfo {
  hasNextPage: boolean;
  hasPreviousPage: boolean;
  startCursor?: string | null;
  endCursor?: string | null;
}

/** `summary` stands beside the buttons, such as "120 users". */
export function Pager({ pageInfo, summary }: { pageInfo: PageInfo; summary?: string }): ReactElement {
  const change = useChangeList();
  const { hasNextPage, hasPreviousPage, startCursor, endCursor } = pageInfo;
  return (
    <Group justify="space-between">
      <Text size="sm" c="dimmed" role="status">
        {summary}
      </Text>
      {(hasNextPage || hasPreviousPage) && (
        <Group gap="xs">
          <Button
            variant="default"
            size="xs"
            disabled={!hasPreviousPage}
            onClick={() => change({ before: startCursor })}
          >
            Previous
          </Button>
          <Button variant="default" size="xs" disabled={!hasNextPage} onClick={() => change({ after: endCursor })}>
            Next
          </Button>
        </Group>
      )}
    </Group>
  );
}
