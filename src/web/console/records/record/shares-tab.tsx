import { Badge, Button, Group, Radio, Text } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useMemo, useState } from "react";
import { useApiMutation } from "../../api/hooks.js";
import { ConfirmDialog } from "../../components/confirm-dialog.js";
import { DataTable } from "../../components/data-table.js";
import { Expiry } from "../../components/expiry.js";
import { fieldErrors } from "../../components/field-errors.js";
import { Muted } from "../../components/panel.js";
import { Empty } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import { EndShareDocument, type RecordShareFragment, ShareOneRecordDocument } from "../../generated/graphql.js";
import { useSession } from "../../session/session.js";
import { nounOf, useEntity } from "../data/entity.js";
import type { Row } from "../data/rows.js";
import { type Titled, useTitles } from "../data/titles.js";
import { FieldInput } from "../fields/field-input.js";
import { TitleLink } from "../fields/field-value.js";
import { fromText, toText } from "../fields/format.js";
import { type Grantee, GranteeSelect } from "./grantee-select.js";

type Share = RecordShareFragment & { titled?: Titled };

export function SharesTab({ row }: { row: Row }): ReactElement {
  const { entity } = useEntity();
  const [dialog, setDialog] = useState<{ share?: Share; isEnding?: boolean }>();
  const close = (): void => setDialog(undefined);
  const end = useApiMutation(EndShareDocument, { success: "The share has ended.", onSuccess: close });
  const titles = useTitles(row.shares.map(({ granteeId }) => ({ id: granteeId })));
  const columns = useMemo(
    (): ColumnDef<Share>[] => [
      {
        header: "Shared with",
        cell: ({ row: { original: share } }) => (
          <Group gap="xs">
            <TitleLink titled={{ ...share.titled, title: share.granteeName }} isBold />
            {share.titled?.kind && <Muted>{inWords(share.titled.kind)}</Muted>}
          </Group>
        ),
      },
      {
        header: "Allows",
        cell: ({ row: { original: share } }) =>
          share.actions.includes("EDIT") ? <Badge>View and edit</Badge> : <Badge color="gray">View</Badge>,
      },
      { header: "Ends", cell: ({ row: { original: share } }) => <Expiry at={share.expiresAt} /> },
      {
        id: "actions",
        header: () => <span className="number-header">Actions</span>,
        cell: ({ row: { original: share } }) => (
          <Group gap="xs" justify="flex-end" wrap="nowrap">
            <Button variant="default" size="xs" onClick={() => setDialog({ share })}>
              Change
            </Button>
            <Button variant="default" size="xs" onClick={() => setDialog({ share, isEnding: true })}>
              End
            </Button>
          </Group>
        ),
      },
    ],
    [],
  );
  const { share, isEnding } = dialog ?? {};
  return (
    <div className="record-stack record-table">
      <Group justify="space-between" wrap="nowrap">
        <Muted>A share opens this {nounOf(entity)} to people whom their levels do not let in.</Muted>
        <Button variant="default" flex="none" onClick={() => setDialog({})}>
          Share
        </Button>
      </Group>
      <DataTable
        label="Shares"
        columns={columns}
        rows={row.shares.map((each) => ({ ...each, titled: titles?.[each.granteeId] }))}
        empty={<Empty title="It is not shared with anyone">Levels and sharing rules may still reach it.</Empty>}
      />
      {dialog && !isEnding && <ShareDialog row={row} share={share} onClose={close} />}
      {share && isEnding && (
        <ConfirmDialog
          title={`End the share with ${share.granteeName}?`}
          action="End share"
          isDestructive
          isPending={end.isPending}
          onConfirm={() => end.mutate({ id: row.id, granteeId: share.granteeId })}
          onClose={close}
        >
          <Text size="sm">They keep only the access that their levels, other shares and sharing rules give.</Text>
        </ConfirmDialog>
      )}
    </div>
  );
}

/** Without `share`, it makes a new one. */
function ShareDialog({ row, share, onClose }: { row: Row; share?: Share; onClose: () => void }): ReactElement {
  const { settings } = useSession().viewer;
  const savedEnd = toText("DATETIME", share?.expiresAt, settings);
  const [grantee, setGrantee] = useState<Grantee>();
  const [action, setAction] = useState(share?.actions.includes("EDIT") ? "EDIT" : "VIEW");
  const [end, setEnd] = useState({ text: savedEnd, problem: "" });
  const save = useApiMutation(ShareOneRecordDocument, { success: "Shared.", showsError: true, onSuccess: onClose });
  const errors = fieldErrors(save.error, ["actions", "expiresAt", ...(share ? [] : (["granteeId"] as const))]);
  const granteeId = share?.granteeId ?? grantee?.id;

  function confirm(): void {
    const parsed = fromText("DATETIME", end.text, settings);
    if ("problem" in parsed) return setEnd({ ...end, problem: parsed.problem });
    // The input has no seconds, so an end that was not touched is not sent back.
    const expiresAt = share && end.text === savedEnd ? undefined : (parsed.value as string | null);
    if (granteeId)
      save.mutate({ id: row.id, granteeId, expiresAt, actions: action === "EDIT" ? ["VIEW", "EDIT"] : ["VIEW"] });
  }

  return (
    <ConfirmDialog
      title={share ? `Share with ${share.granteeName}` : `Share ${row.title}`}
      action={share ? "Save" : "Share"}
      isPending={save.isPending}
      isDisabled={!granteeId}
      error={errors.other}
      onConfirm={confirm}
      onClose={onClose}
    >
      {!share && <GranteeSelect row={row} value={grantee} error={errors.at.granteeId} onChange={setGrantee} />}
      <Radio.Group label="Allows" value={action} error={errors.at.actions} onChange={setAction}>
        <Group my={6}>
          <Radio value="VIEW" label="View" />
          <Radio value="EDIT" label="View and edit" disabled={!row.access.actions.includes("EDIT")} />
        </Group>
      </Radio.Group>
      <FieldInput
        field={{ type: "DATETIME" }}
        label="Ends (optional)"
        value={end.text}
        error={end.problem || errors.at.expiresAt?.replace(/^expiresAt/, "The end")}
        onChange={(text) => setEnd({ text, problem: "" })}
      />
    </ConfirmDialog>
  );
}
