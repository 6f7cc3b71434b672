import { Anchor, Badge, Button } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { DataTable } from "../components/data-table.js";
import { SearchBox, useListVariables } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { Empty, Loaded } from "../components/states.js";
import { DefinedEntitiesDocument, type DefinedEntityFragment } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { ownerInWords } from "./definitions.js";
import { NewEntityDialog } from "./new-entity-dialog.js";

const COLUMNS: ColumnDef<DefinedEntityFragment>[] = [
  {
    header: "Entity",
    cell: ({ row: { original: entity } }) => (
      <>
        <Anchor component={Link} to={entity.name} size="sm" fw={600}>
          {entity.name}
        </Anchor>{" "}
        {entity.isCustom && <Badge>Custom</Badge>}
      </>
    ),
  },
  { header: "Description", accessorKey: "description" },
  { header: "Records belong to", accessorFn: ownerInWords },
  { header: "Fields", accessorFn: ({ fields }) => fields.length },
];

export function EntitiesPage(): ReactElement {
  const query = useApiQuery(DefinedEntitiesDocument);
  const { search = "" } = useListVariables();
  const [isCreating, setCreating] = useState(false);
  const entities = query.data?.entities.filter(({ isDirectory }) => !isDirectory) ?? [];
  const rows = entities
    .filter(({ name, description }) => `${name} ${description}`.toLowerCase().includes(search.trim().toLowerCase()))
    .sort((a, b) => a.name.localeCompare(b.name));
  return (
    <Page
      title="Entities"
      description="The kinds of record. Add your own, or add fields to any of them."
      actions={useSession().has("MANAGE_ENTITIES") && <Button onClick={() => setCreating(true)}>New entity</Button>}
    >
      <SearchBox label="Search entities" />
      <Loaded query={query}>
        {() => <DataTable label="Entities" columns={COLUMNS} rows={rows} empty={<Empty title="No entity matches" />} />}
      </Loaded>
      {isCreating && <NewEntityDialog entities={entities} onClose={() => setCreating(false)} />}
    </Page>
  );
}
