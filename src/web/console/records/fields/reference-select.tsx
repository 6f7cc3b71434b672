import { Loader, Select } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactElement, useState } from "react";
import { operation } from "../../api/client.js";
import { useApiQuery } from "../../api/hooks.js";
import { useEntity } from "../data/entity.js";
import { keyName, listField, typeName, valuesOf, valuesSelection } from "../data/operations.js";
import { titleFieldsOf, titleOf, useTitles } from "../data/titles.js";

interface Props {
  /** The entity to choose from. */
  target: string;
  organizationId?: string | null;
  label: string;
  /** An id, or empty. */
  value: string;
  onChange: (id: string) => void;
  error?: string;
  required?: boolean;
  disabled?: boolean;
}

/** The server searches, since there may be millions of records to choose from. */
export function ReferenceSelect({ target, organizationId, value, onChange, ...props }: Props): ReactElement {
  const { catalog, entity: current } = useEntity();
  const entity = catalog.get(target) ?? current;
  const [typed, setTyped] = useState("");
  const [isOpen, setOpen] = useState(false);
  const [picked, setPicked] = useState<{ value: string; label: string }>();
  const titles = useTitles(value && value !== picked?.value ? [{ id: value, entity: target }] : []);
  const label = value === picked?.value ? picked.label : (titles?.[value]?.title ?? "…");
  const [search] = useDebouncedValue(value && typed === label ? "" : typed, 200);

  const fields = titleFieldsOf(entity);
  const choices = operation<{ found: { nodes: { id: string }[] } }>(`
    query ReferenceChoices($filter: ${typeName(entity)}Filter, $search: String, $orderBy: [${typeName(entity)}Order!]) {
      found: ${listField(entity, "filter: $filter, search: $search, orderBy: $orderBy, first: 20")} {
        nodes { id ${valuesSelection(entity, fields)} }
      }
    }`);
  const orderBy = fields.slice(-1).map(({ name }) => ({ field: keyName(entity, name) }));
  // A user can be a member of organizations other than the one that their own record is in.
  const isLocal = organizationId && entity.ownershipType !== "NONE" && !entity.isDirectory;
  const filter = isLocal ? { organizationId: { eq: organizationId } } : undefined;
  const query = useApiQuery(choices, { filter, search, orderBy }, { enabled: isOpen, keepPrevious: true });
  const found = (query.data?.found.nodes ?? []).map((node) => ({
    value: node.id,
    label: titleOf(entity, valuesOf(entity, fields, node)),
  }));
  return (
    <Select
      {...props}
      searchable
      allowDeselect={false}
      clearable={!props.required}
      clearButtonProps={{ "aria-label": `Clear: ${props.label}`, "aria-hidden": false, tabIndex: 0 }}
      data={[...(value ? [{ value, label }] : []), ...found.filter((option) => option.value !== value)]}
      filter={({ options }) => options}
      value={value || null}
      onChange={(id) => {
        setPicked(found.find((option) => option.value === id));
        onChange(id ?? "");
      }}
      onSearchChange={setTyped}
      onDropdownOpen={() => setOpen(true)}
      rightSection={query.isFetching ? <Loader size="xs" /> : undefined}
      nothingFoundMessage={query.error?.message ?? (query.data ? "Nothing matches." : "Loading…")}
    />
  );
}
