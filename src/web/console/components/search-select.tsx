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
  disabled?: boolean;
  w?: number;
}

/** The server searches, since there may be far too many choices to load. What is chosen always stays among the options. */
function useOptions<Variables>(
  { choices, variables }: Pick<CommonProps<Variables>, "choices" | "variables">,
  chosen: Choice[],
) {
  const [typed, setTyped] = useState("");
  const [isOpen, setOpen] = useState(false);
  const [search] = useDebouncedValue(chosen.some((choice) => labelOf(choice) === typed) ? "" : typed, 200);
  const query = useApiQuery(choices, { ...variables, search } as Variables, { enabled: isOpen, keepPrevious: true });
  const byId = new Map([...(query.data?.found.nodes ?? []), ...chosen].map((choice) => [choice.id, choice]));
  const inputProps = {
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
  choices,
  variables,
  value,
  onChange,
  ...props
}: CommonProps<Variables> & { value?: Choice | null; onChange: (choice: Choice | null) => void }): ReactElement {
  const { byId, inputProps } = useOptions({ choices, variables }, value ? [value] : []);
  return (
    <Select
      {...props}
      {...inputProps}
      allowDeselect={!props.required}
      value={value?.id ?? null}
      onChange={(id) => onChange(byId.get(id ?? "") ?? null)}
    />
  );
}

export function SearchMultiSelect<Variables>({
  choices,
  variables,
  value = [],
  onChange,
  ...props
}: CommonProps<Variables> & { value?: Choice[]; onChange: (choices: Choice[]) => void }): ReactElement {
  const { byId, inputProps } = useOptions({ choices, variables }, value);
  return (
    <MultiSelect
      {...props}
      {...inputProps}
      hidePickedOptions
      value={value.map(({ id }) => id)}
      onChange={(ids) => onChange(ids.flatMap((id) => byId.get(id) ?? []))}
    />
  );
}
