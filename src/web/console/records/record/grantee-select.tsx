import { Group, Select } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactElement, useState } from "react";
import { useApiQuery } from "../../api/hooks.js";
import { Muted } from "../../components/panel.js";
import { inWords } from "../../components/words.js";
import { GranteesOnOfferDocument, type GranteesOnOfferQuery } from "../../generated/graphql.js";
import type { Row } from "../data/rows.js";

export type Grantee = GranteesOnOfferQuery["found"]["nodes"][number];

interface Props {
  row: Row;
  value?: Grantee;
  error?: string;
  onChange: (grantee?: Grantee) => void;
}

/** Offers those that the record is not shared with yet. Each shows its kind, since a team and a unit can share a name. */
export function GranteeSelect({ row, value, error, onChange }: Props): ReactElement {
  const [typed, setTyped] = useState("");
  const [search] = useDebouncedValue(typed === value?.name ? "" : typed, 200);
  const query = useApiQuery(GranteesOnOfferDocument, { recordId: row.id, search }, { keepPrevious: true });
  const found = query.data?.found.nodes.filter(({ id }) => !row.shares.some(({ granteeId }) => granteeId === id));
  const byId = new Map([...(found ?? []), ...(value ? [value] : [])].map((grantee) => [grantee.id, grantee]));
  return (
    <Select
      label="Share with"
      placeholder="A user, a team, a unit or the organization"
      required
      searchable
      data-autofocus
      openOnFocus={false}
      allowDeselect={false}
      data={[...byId.values()].map(({ id, name }) => ({ value: id, label: name }))}
      filter={({ options }) => options}
      renderOption={({ option }) => (
        <Group justify="space-between" flex={1} wrap="nowrap">
          {option.label} <Muted>{inWords(byId.get(option.value)?.kind ?? "")}</Muted>
        </Group>
      )}
      value={value?.id ?? null}
      error={error}
      onChange={(id) => onChange(byId.get(id ?? ""))}
      onSearchChange={setTyped}
      nothingFoundMessage={query.error?.message ?? (query.data ? "Nothing matches." : "Loading…")}
    />
  );
}
