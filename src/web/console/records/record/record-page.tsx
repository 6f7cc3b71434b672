import { Button, Card, Group, Tabs } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { Link, useNavigate, useParams, useSearchParams } from "react-router";
import { MoreMenu } from "../../components/more-menu.js";
import { Page } from "../../components/page.js";
import { Empty, Loaded } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import type { Action } from "../../generated/graphql.js";
import { useSession } from "../../session/session.js";
import { AssignDialog, DeleteDialog } from "../bulk-dialogs.js";
import { nounOf, useEntity } from "../data/entity.js";
import { type Row, useRow } from "../data/rows.js";
import { LiveBadge } from "../live-badge.js";
import { listPath } from "../paths.js";
import { AccessTab } from "./access-tab.js";
import { DetailsTab } from "./details-tab.js";
import { HistoryTab } from "./history-tab.js";
import { EditRecordDialog } from "./record-form.js";
import { SharesTab } from "./shares-tab.js";

export function RecordPage(): ReactElement {
  const { id = "" } = useParams();
  return <Loaded query={useRow(id)}>{(row) => (row ? <Record key={id} row={row} /> : <Missing />)}</Loaded>;
}

function Missing(): ReactElement {
  const { entity } = useEntity();
  const list = listPath(entity.name);
  return (
    <Page title={`${inWords(entity.name)} not found`} parent={{ label: inWords(entity.plural), to: list }}>
      <Card>
        <Empty title={`There is no such ${nounOf(entity)}, or you may not view it`}>
          It may have been deleted, or be in another organization.
        </Empty>
        {useSession().can("DELETE", entity.name) && (
          <Button component={Link} to={`${list}/bin`} variant="default" size="xs" mx="auto">
            Look in the bin
          </Button>
        )}
      </Card>
    </Page>
  );
}

function Record({ row }: { row: Row }): ReactElement {
  const { entity } = useEntity();
  const session = useSession();
  const navigate = useNavigate();
  const [parameters, setParameters] = useSearchParams();
  const [dialog, setDialog] = useState<Action>();
  const close = (): void => setDialog(undefined);
  const may = (action: Action): boolean => row.access.actions.includes(action);
  const tabs = [
    { value: "details", label: "Details", Panel: DetailsTab },
    ...(may("SHARE") ? [{ value: "shares", label: "Shares", Panel: SharesTab }] : []),
    { value: "access", label: "Access", Panel: AccessTab },
    ...(session.has("VIEW_AUDIT") ? [{ value: "history", label: "History", Panel: HistoryTab }] : []),
  ];
  const { value: tab, Panel } = tabs.find(({ value }) => value === parameters.get("tab")) ?? tabs[0]!;
  const actions = (
    <>
      {may("EDIT") && <Button onClick={() => setDialog("EDIT")}>Edit</Button>}
      <MoreMenu
        items={[
          { label: "Assign", isOffered: may("ASSIGN"), onClick: () => setDialog("ASSIGN") },
          { label: "Delete", isOffered: may("DELETE"), isDestructive: true, onClick: () => setDialog("DELETE") },
        ]}
      />
    </>
  );
  return (
    <Page title={row.title} parent={{ label: inWords(entity.plural), to: listPath(entity.name) }} actions={actions}>
      <Tabs value={tab} onChange={(next) => setParameters(next && next !== "details" ? { tab: next } : {})}>
        <Group pos="relative" mb="md">
          <Tabs.List flex={1}>
            {tabs.map(({ value, label }) => (
              <Tabs.Tab key={value} value={value}>
                {label}
                {value === "shares" && row.shares.length > 0 && ` (${row.shares.length})`}
              </Tabs.Tab>
            ))}
          </Tabs.List>
          <LiveBadge entity={entity.name} id={row.id} />
        </Group>
        <Tabs.Panel value={tab} className="record-stack">
          <Panel row={row} />
        </Tabs.Panel>
      </Tabs>
      {dialog === "EDIT" && <EditRecordDialog entity={entity} row={row} onClose={close} />}
      {dialog === "ASSIGN" && <AssignDialog rows={[row]} onDone={close} onClose={close} />}
      {dialog === "DELETE" && (
        <DeleteDialog rows={[row]} onDone={() => void navigate(listPath(entity.name))} onClose={close} />
      )}
    </Page>
  );
}
