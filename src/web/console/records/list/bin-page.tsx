import { Button, Group, Text } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useMemo, useState } from "react";
import { useApiMutation, useApiQuery } from "../../api/hooks.js";
import { ConfirmDialog } from "../../components/confirm-dialog.js";
import { DataTable } from "../../components/data-table.js";
import { Moment } from "../../components/expiry.js";
import { fieldErrors } from "../../components/field-errors.js";
import { Pager, SearchBox, useListVariables } from "../../components/list-controls.js";
import { Muted } from "../../components/panel.js";
import { type Choice, SearchSelect } from "../../components/search-select.js";
import { Empty, Loaded } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import {
  OwnersOnOfferDocument,
  RecordBinDocument,
  type RecordBinQuery,
  RestoreWithOwnerDocument,
} from "../../generated/graphql.js";
import { countOf, type Entity, nounOf, useEntity } from "../data/entity.js";
import { forEachRecord } from "../data/operations.js";
import { EntityPage } from "./entity-page.js";
import { SELECT_COLUMN, SelectionBar, useRowSelection } from "./row-selection.js";

type Deleted = RecordBinQuery["deletedRecords"]["nodes"][number];

interface DialogProps {
  records: Deleted[];
  onClose: () => void;
}

const nameOf = (entity: Entity, records: Deleted[]): string =>
  records.length === 1 ? (records[0]!.title ?? `this ${nounOf(entity)}`) : countOf(entity, records.length);

export function BinPage(): ReactElement {
  const { entity } = useEntity();
  const variables = useListVariables();
  const query = useApiQuery(RecordBinDocument, { ...variables, entity: entity.name }, { keepPrevious: true });
  const [rowSelection, setRowSelection] = useRowSelection();
  const [open, setOpen] = useState<{ Dialog: (props: DialogProps) => ReactElement; records: Deleted[] }>();

  const buttons = (records: Deleted[]): ReactElement => (
    <Group gap="xs" justify="flex-end" wrap="nowrap">
      <Button variant="default" size="xs" onClick={() => setOpen({ Dialog: RestoreDialog, records })}>
        Restore
      </Button>
      <Button variant="default" size="xs" onClick={() => setOpen({ Dialog: PurgeDialog, records })}>
        Delete for good
      </Button>
    </Group>
  );
  const columns = useMemo(
    (): ColumnDef<Deleted>[] => [
      SELECT_COLUMN as ColumnDef<Deleted>,
      {
        header: inWords(entity.name),
        cell: ({ row }) => <b className="text-cell">{row.original.title ?? inWords(entity.name)}</b>,
      },
      ...(entity.ownershipType === "NONE" ? [] : [{ header: "Owner", accessorKey: "ownerName" }]),
      { header: "Deleted", cell: ({ row }) => <Moment at={row.original.deletedAt} /> },
      { header: "Kept until", cell: ({ row }) => <Moment at={row.original.expiresAt} /> },
      {
        id: "actions",
        header: () => <span className="number-header">Actions</span>,
        cell: ({ row }) => buttons([row.original]),
      },
    ],
    [entity],
  );
  return (
    <EntityPage tab="bin">
      <Group justify="space-between">
        <SearchBox label="Search the bin" />
        <Muted>A restored {nounOf(entity)} gets back its values, steps and shares.</Muted>
      </Group>
      <Loaded query={query}>
        {({ deletedRecords: { nodes, totalCount, pageInfo } }) => {
          const selected = nodes.filter(({ id }) => rowSelection[id]);
          return (
            <div className="record-stack record-table">
              <DataTable
                label={`Deleted ${nounOf(entity, 2)}`}
                columns={columns}
                rows={nodes}
                empty={<Empty title={variables.search ? "Nothing in the bin matches" : "The bin is empty"} />}
                options={{ getRowId: ({ id }) => id, state: { rowSelection }, onRowSelectionChange: setRowSelection }}
              />
              <Pager pageInfo={pageInfo} summary={`${countOf(entity, totalCount)} in the bin`} />
              <SelectionBar count={selected.length} onClear={() => setRowSelection({})}>
                {buttons(selected)}
              </SelectionBar>
            </div>
          );
        }}
      </Loaded>
      {open && <open.Dialog records={open.records} onClose={() => setOpen(undefined)} />}
    </EntityPage>
  );
}

/** A record whose owner has left needs a new one, which is asked for once the server says so. */
function RestoreDialog({ records, onClose }: DialogProps): ReactElement {
  const { entity } = useEntity();
  const [owner, setOwner] = useState<Choice | null>(null);
  const options = { success: `Restored ${nameOf(entity, records)}.`, showsError: true, onSuccess: onClose };
  const [all, variables] = forEachRecord(
    "restoreRecord",
    records.map(({ id }) => id),
  );
  const restore = useApiMutation(all, options);
  const restoreWithOwner = useApiMutation(RestoreWithOwnerDocument, options);
  const { id, organizationId } = records[0]!;
  const needsOwner = records.length === 1 && restore.error?.field === "ownerId";
  const errors = fieldErrors(restoreWithOwner.error, ["ownerId"]);
  return (
    <ConfirmDialog
      title={`Restore ${nameOf(entity, records)}?`}
      action="Restore"
      isPending={restore.isPending || restoreWithOwner.isPending}
      isDisabled={needsOwner && !owner}
      error={needsOwner ? errors.other : restore.error?.message}
      onConfirm={() => (needsOwner ? restoreWithOwner.mutate({ id, ownerId: owner?.id }) : restore.mutate(variables))}
      onClose={onClose}
    >
      <Text size="sm">
        {needsOwner
          ? "It cannot go back to the owner that it had. Choose another."
          : `Everyone who could reach ${records.length === 1 ? "it" : "them"} before can do so again.`}
      </Text>
      {needsOwner && (
        <SearchSelect
          label="New owner"
          required
          choices={OwnersOnOfferDocument}
          variables={{ entity: entity.name, action: "ASSIGN", organizationId }}
          value={owner}
          error={errors.at.ownerId}
          onChange={setOwner}
        />
      )}
    </ConfirmDialog>
  );
}

function PurgeDialog({ records, onClose }: DialogProps): ReactElement {
  const { entity } = useEntity();
  const [all, variables] = forEachRecord(
    "purgeRecord",
    records.map(({ id }) => id),
  );
  const purge = useApiMutation(all, { success: "Deleted for good.", showsError: true, onSuccess: onClose });
  return (
    <ConfirmDialog
      title={`Delete ${nameOf(entity, records)} for good?`}
      action="Delete for good"
      isDestructive
      isPending={purge.isPending}
      error={purge.error?.message}
      onConfirm={() => purge.mutate(variables)}
      onClose={onClose}
    >
      <Text size="sm">This cannot be undone.</Text>
    </ConfirmDialog>
  );
}
