import { Loader, MultiSelect, Select } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactElement, type ReactNode, useState } from "react";
import type { Operation } from "../api/client.js";
import { useApiQuery } from "../api/hooks.js";

export interface Choice {
  id: string;
  name: string;
  fullName?: string | null;
}

export const labelOf = ({ name, fullName }: Choice): string => (fullName ? `${fullName} (${name})` : name);

interface CommonProps<Variables> {
  label: string;
  /** A query that takes `$search` and calls its connection `found`, such as `UserChoicesDocument`. */
  choices: Operation<{ found: { nodes: Choice[] } }, Variables>;
  variables?: Omit<NoInfer<Variables>, "search">;
  placeholder?: string;
  description?: string;
  error?: ReactNode;
  required?: boolean;
  withAsterisk?: boolean;
  disabled?: boolean;
  w?: number;
  /** Keeps the label for screen readers only, as in a row of filters. */
  hidesLabel?: boolean;
  /** Choices that are not offered. */
  exceptIds?: string[];
  "data-autofocus"?: boolean;
}

/** The server searches, since there may be far too many choices to load. What is chosen always stays among the options. */
function useOptions<Variables>(
  { choices, variables, label, hidesLabel, exceptIds, ...props }: CommonProps<Variables>,
  chosen: Choice[],
) {
  const [typed, setTyped] = useState("");
  const [isOpen, setOpen] = useState(false);
  const [search] = useDebouncedValue(chosen.some((choice) => labelOf(choice) === typed) ? "" : typed, 200);
  const query = useApiQuery(choices, { ...variables, search } as Variables, { enabled: isOpen, keepPrevious: true });
  const found = query.data?.found.nodes.filter(({ id }) => !exceptIds?.includes(id)) ?? [];
  const byId = new Map([...found, ...chosen].map((choice) => [choice.id, choice]));
  const inputProps = {
    ...props,
    ...(hidesLabel ? { "aria-label": label } : { label }),
    searchable: true,
    data: [...byId.values()].map((choice) => ({ value: choice.id, label: labelOf(choice) })),
    filter: <Options,>({ options }: { options: Options }): Options => options,
    onSearchChange: setTyped,
    onDropdownOpen: () => setOpen(true),
    rightSection: query.isFetching ? <Loader size="xs" /> : undefined,
    nothingFoundMessage: query.error?.message ?? (query.data ? "Nothing matches." : "Loading…"),
  };
  return { byId, inputProps };
}

export function SearchSelect<Variables>({
  value,
  onChange,
  ...props
}: CommonProps<Variables> & { value?: Choice | null; onChange: (choice: Choice | null) => void }): ReactElement {
  const { byId, inputProps } = useOptions(props, value ? [value] : []);
  return (
    <Select
      {...inputProps}
      allowDeselect={false}
      clearable={!props.required}
      clearButtonProps={{ "aria-label": `Clear: ${props.label}`, "aria-hidden": false, tabIndex: 0 }}
      value={value?.id ?? null}
      onChange={(id) => onChange(byId.get(id ?? "") ?? null)}
    />
  );
}

export function SearchMultiSelect<Variables>({
  value = [],
  onChange,
  ...props
}: CommonProps<Variables> & { value?: Choice[]; onChange: (choices: Choice[]) => void }): ReactElement {
  const { byId, inputProps } = useOptions(props, value);
  return (
    <MultiSelect
      {...inputProps}
      value={value.map(({ id }) => id)}
      onChange={(ids) => onChange(ids.flatMap((id) => byId.get(id) ?? []))}
    />
  );
}
