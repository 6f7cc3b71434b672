import { Button, Group, Stack, Text } from "@mantine/core";
import type { ColumnDef } from "@tanstack/react-table";
import { type ReactElement, useMemo, useState } from "react";
import { useApiMutation, useApiQuery } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { DataTable } from "../components/data-table.js";
import { Expiry } from "../components/expiry.js";
import { Pager, useListVariables } from "../components/list-controls.js";
import { Muted, NameList } from "../components/panel.js";
import { Person } from "../components/person.js";
import type { Choice } from "../components/search-select.js";
import { Empty, Loaded } from "../components/states.js";
import { counted } from "../components/words.js";
import { ApiKeysDocument, type ApiKeysQuery, RevokeApiKeyDocument } from "../generated/graphql.js";
import { NewKeyButton } from "./new-key-dialog.js";

type Key = ApiKeysQuery["apiKeys"]["nodes"][number];

const columnsWith = (onRevoke: (key: Key) => void): ColumnDef<Key>[] => [
  {
    header: "Key",
    cell: ({ row: { original: key } }) => (
      <>
        <Text size="sm" fw={600} lh={1.3}>
          {key.name}
        </Text>
        <Text size="xs" c="dimmed" ff="monospace">
          …{key.endsWith}
        </Text>
      </>
    ),
  },
  { id: "user", header: "Acts as", cell: ({ row }) => <Person user={row.original.user} /> },
  { header: "Organization", accessorFn: ({ organization }) => organization.name },
  { header: "Roles", cell: ({ row }) => <NameList items={row.original.roles} atMost={3} /> },
  { header: "Ends", cell: ({ row }) => <Expiry at={row.original.expiresAt} /> },
  {
    header: "Action",
    cell: ({ row: { original: key } }) => (
      <Button variant="default" size="xs" aria-label={`Revoke ${key.name}`} onClick={() => onRevoke(key)}>
        Revoke
      </Button>
    ),
  },
];

/** All keys, or those of `user`. */
export function ApiKeyList({ user }: { user?: Choice }): ReactElement {
  const { first, after, last, before } = useListVariables();
  const userId = user?.id;
  const query = useApiQuery(ApiKeysDocument, { userId, first, after, last, before }, { keepPrevious: true });
  const [revoked, setRevoked] = useState<Key>();
  const columns = useMemo(() => columnsWith(setRevoked).filter(({ id }) => !userId || id !== "user"), [userId]);
  return (
    <Stack>
      {user && (
        <Group justify="space-between">
          <Muted>A program with one of these keys acts as {user.fullName ?? user.name}.</Muted>
          <NewKeyButton user={user} />
        </Group>
      )}
      <Loaded query={query}>
        {({ apiKeys }) => (
          <>
            <DataTable
              label="API keys"
              columns={columns}
              rows={apiKeys.nodes}
              empty={
                <Empty title="There are no keys">
                  Give each program a key of its own, so that one can be revoked alone.
                </Empty>
              }
            />
            <Pager pageInfo={apiKeys.pageInfo} summary={counted(apiKeys.totalCount, "key")} />
          </>
        )}
      </Loaded>
      {revoked && <RevokeDialog apiKey={revoked} onClose={() => setRevoked(undefined)} />}
    </Stack>
  );
}

function RevokeDialog({ apiKey, onClose }: { apiKey: Key; onClose: () => void }): ReactElement {
  const revoke = useApiMutation(RevokeApiKeyDocument, {
    showsError: true,
    success: "The key is revoked.",
    onSuccess: onClose,
  });
  return (
    <ConfirmDialog
      title={`Revoke ${apiKey.name}?`}
      action="Revoke key"
      isDestructive
      isPending={revoke.isPending}
      error={revoke.error?.message}
      onConfirm={() => revoke.mutate({ id: apiKey.id })}
      onClose={onClose}
    >
      <Text size="sm">Whatever uses this key stops working at once. This cannot be undone.</Text>
    </ConfirmDialog>
  );
}
