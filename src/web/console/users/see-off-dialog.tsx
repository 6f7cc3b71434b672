import { Checkbox, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { useNavigate } from "react-router";
import { type Operation, operation } from "../api/client.js";
import { useApiMutation } from "../api/hooks.js";
import { ConfirmDialog } from "../components/confirm-dialog.js";
import { type Choice, SearchSelect } from "../components/search-select.js";
import { Loaded } from "../components/states.js";
import { counted, inWords } from "../components/words.js";
import { OwnersOnOfferDocument } from "../generated/graphql.js";
import { type Holding, loadHoldings } from "./holdings.js";
import type { UserDialogProps } from "./profile-dialogs.js";

/** One transaction, so a refusal at any step leaves the user and their records as they were. */
function seeOff(transferCount: number, deletes: boolean): Operation<unknown, Record<string, unknown>> {
  const indexes = [...Array(transferCount).keys()];
  const parameters = indexes.map((index) => `$to${index}: ID!, $in${index}: ID!`);
  const transfers = indexes.map(
    (index) =>
      `transfer${index}: transferRecords(fromUserId: $id, toUserId: $to${index}, organizationId: $in${index}) { __typename }`,
  );
  return operation(`mutation SeeOff($id: ID!, ${parameters.join(", ")}) @atomic {
    updateUser(id: $id, input: { enabled: false }) { id }
    ${transfers.join("\n")}
    ${deletes ? "deleteUser(id: $id) { id }" : ""}
  }`);
}

export function SeeOffDialog({ user, onClose }: UserDialogProps): ReactElement {
  const navigate = useNavigate();
  const name = user.fullName ?? user.username;
  const query = useQuery({ queryKey: ["holdings", user.id], queryFn: () => loadHoldings(user.id), gcTime: 0 });
  const [successors, setSuccessors] = useState<Partial<Record<string, Choice | null>>>({});
  const [wantsDeletion, setWantsDeletion] = useState(false);
  const holdings = query.data ?? [];
  const handed = holdings.filter(({ organizationId }) => successors[organizationId]);
  const keepsRecords = handed.length < holdings.length;
  const deletes = wantsDeletion && !keepsRecords;
  const verb = deletes ? "Delete" : "Disable";
  const run = useApiMutation(seeOff(handed.length, deletes), {
    showsError: true,
    success: `${name} is ${deletes ? "deleted" : "disabled"}${handed.length > 0 ? ", and their records are handed over" : ""}.`,
    onSuccess: () => (deletes ? void navigate("/users") : onClose()),
  });
  const transfers = handed.flatMap(({ organizationId }, index): [string, unknown][] => [
    [`to${index}`, successors[organizationId]?.id],
    [`in${index}`, organizationId],
  ]);
  return (
    <ConfirmDialog
      title={`See off ${name}`}
      action={handed.length > 0 ? `Hand over and ${verb.toLowerCase()}` : `${verb} user`}
      size="lg"
      isDestructive
      isDisabled={!query.data}
      isPending={run.isPending}
      error={run.error ? `Nothing was changed. ${run.error.message}` : undefined}
      onConfirm={() => run.mutate({ id: user.id, ...Object.fromEntries(transfers) })}
      onClose={onClose}
    >
      <Text size="sm">They lose their access at once, and their API keys stop working.</Text>
      <Loaded query={query}>
        {() => (
          <>
            {holdings.length === 0 && <Text size="sm">They own no records that you may view.</Text>}
            {holdings.map((holding) => (
              <SearchSelect
                key={holding.organizationId}
                label={`Who takes over their ${counted(totalOf(holding), "record")} in ${holding.organizationName}?`}
                description={holding.counts
                  .map(({ entity, count }) => `${inWords(entity)}: ${count.toLocaleString()}`)
                  .join(" · ")}
                placeholder="Nobody: they stay the owner"
                choices={OwnersOnOfferDocument}
                variables={{
                  entity: holding.counts[0]?.entity ?? "",
                  action: "ASSIGN",
                  organizationId: holding.organizationId,
                }}
                exceptIds={[user.id]}
                value={successors[holding.organizationId]}
                onChange={(successor) => setSuccessors({ ...successors, [holding.organizationId]: successor })}
              />
            ))}
            {user.access.actions.includes("DELETE") && (
              <Checkbox
                label="Delete the user too"
                description={
                  keepsRecords ? "Possible once all their records have a new owner." : "This cannot be undone."
                }
                disabled={keepsRecords}
                checked={deletes}
                onChange={({ target }) => setWantsDeletion(target.checked)}
              />
            )}
          </>
        )}
      </Loaded>
    </ConfirmDialog>
  );
}

const totalOf = ({ counts }: Holding): number => counts.reduce((sum, { count }) => sum + count, 0);
