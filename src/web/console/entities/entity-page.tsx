import { Anchor, Badge, Button, Group, Text } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useEffect, useMemo, useState } from "react";
import { Link, useParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { DataTable } from "../components/data-table.js";
import { Page } from "../components/page.js";
import { Empty, Loaded } from "../components/states.js";
import {
  DefinedEntitiesDocument,
  type DefinedEntityFragment,
  type DefinedFieldFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NotFound } from "../shell/error-pages.js";
import { FIELD_TYPES, ownerInWords } from "./definitions.js";
import { DeleteEntityDialog, RemoveFieldDialog } from "./delete-dialogs.js";
import { FieldDialog } from "./field-dialog.js";

const INDEX_POLL_MS = 5000;

type Dialog =
  | { kind: "field"; field?: DefinedFieldFragment }
  | { kind: "remove"; field: DefinedFieldFragment }
  | { kind: "delete" };

export function EntityPage(): ReactElement {
  const { name } = useParams();
  const query = useApiQuery(DefinedEntitiesDocument);
  const { data, refetch } = query;
  const entity = data?.entities.find((each) => each.name === name && !each.isDirectory);
  const isIndexing = entity?.fields.some(({ isIndexPending }) => isIndexPending);
  useEffect(() => {
    if (!isIndexing) return;
    const timer = setInterval(() => void refetch(), INDEX_POLL_MS);
    return () => clearInterval(timer);
  }, [isIndexing, refetch]);
  return (
    <Loaded query={query}>
      {({ entities }) => (entity ? <Definition entity={entity} entities={entities} /> : <NotFound />)}
    </Loaded>
  );
}

function Definition({
  entity,
  entities,
}: {
  entity: DefinedEntityFragment;
  entities: DefinedEntityFragment[];
}): ReactElement {
  const session = useSession();
  const mayChange = session.has("MANAGE_ENTITIES");
  const [dialog, setDialog] = useState<Dialog>();
  const close = (): void => setDialog(undefined);
  // New columns would replace the buttons, and the keyboard could not return to the one that opened a dialog.
  const columns = useMemo(
    () => (mayChange ? [...COLUMNS, buttonColumn(entity.parent, setDialog)] : COLUMNS),
    [mayChange, entity.parent],
  );
  const actions = mayChange && (
    <>
      {entity.isCustom && (
        <Button variant="default" onClick={() => setDialog({ kind: "delete" })}>
          Delete
        </Button>
      )}
      <Button onClick={() => setDialog({ kind: "field" })}>Add field</Button>
    </>
  );
  return (
    <Page
      title={entity.name}
      description={entity.description}
      parent={{ label: "Entities", to: "/entities" }}
      actions={actions}
    >
      <Text size="sm">
        Each record belongs to {ownerInWords(entity).replace(/^./, (first) => first.toLowerCase())}.{" "}
        {session.can("VIEW", "Role") && (
          <>
            Access to the records and their fields is set in{" "}
            <Anchor component={Link} to="/roles" inherit underline="always">
              Roles
            </Anchor>
            .
          </>
        )}
      </Text>
      <DataTable label="Fields" columns={columns} rows={entity.fields} empty={<Empty title="It has no fields yet" />} />
      {dialog?.kind === "field" && (
        <FieldDialog entity={entity} entities={entities} field={dialog.field} onClose={close} />
      )}
      {dialog?.kind === "remove" && <RemoveFieldDialog entity={entity.name} name={dialog.field.name} onClose={close} />}
      {dialog?.kind === "delete" && <DeleteEntityDialog name={entity.name} onClose={close} />}
    </Page>
  );
}

const COLUMNS: ColumnDef<DefinedFieldFragment>[] = [
  {
    header: "Field",
    cell: ({ row: { original: field } }) => (
      <Text size="sm" fw={600}>
        {field.name}
      </Text>
    ),
  },
  {
    header: "Holds",
    cell: ({
      row: {
        original: { type, target, options },
      },
    }) => (
      <>
        {target ? `Reference to ${target}` : FIELD_TYPES[type]}
        {options && (
          <Text size="xs" c="dimmed" lineClamp={2} maw={280}>
            {options.join(" · ")}
          </Text>
        )}
      </>
    ),
  },
  { header: "Description", accessorKey: "description" },
  {
    header: "Rules",
    cell: ({ row: { original: field } }) => (
      <Group gap={4}>
        {field.required && <Badge>Required</Badge>}
        {field.indexed && <Badge color="gray">{field.isIndexPending ? "Building indexes" : "Indexed"}</Badge>}
      </Group>
    ),
  },
];

function buttonColumn(
  parent: string | null | undefined,
  open: (dialog: Dialog) => void,
): ColumnDef<DefinedFieldFragment> {
  return {
    header: "Change",
    cell: ({ row: { original: field } }) =>
      field.isCustom ? (
        <Group gap="xs" wrap="nowrap">
          <Button
            variant="default"
            size="xs"
            aria-label={`Edit ${field.name}`}
            onClick={() => open({ kind: "field", field })}
          >
            Edit
          </Button>
          {field.name !== parent && (
            <Button
              variant="default"
              size="xs"
              aria-label={`Remove ${field.name}`}
              onClick={() => open({ kind: "remove", field })}
            >
              Remove
            </Button>
          )}
        </Group>
      ) : (
        <Text size="sm" c="dimmed">
          Built in
        </Text>
      ),
  };
}
