import { Button, Group, Tabs } from "@mantine/core";
import { Plus } from "lucide-react";
import { type ReactElement, type ReactNode, useState } from "react";
import { Link, useNavigate, useSearchParams } from "react-router";
import { Page } from "../../components/page.js";
import { inWords } from "../../components/words.js";
import { useSession } from "../../session/session.js";
import { nounOf, useEntity } from "../data/entity.js";
import { LiveBadge } from "../live-badge.js";
import { listPath, recordPath } from "../paths.js";
import { NewRecordDialog } from "../record/record-form.js";

/** The frame that an entity's list, chart and bin share. */
export function EntityPage({ tab, children }: { tab: "list" | "chart" | "bin"; children: ReactNode }): ReactElement {
  const { entity } = useEntity();
  const session = useSession();
  const navigate = useNavigate();
  const [parameters] = useSearchParams();
  const [isCreating, setCreating] = useState(false);

  function open(next: string | null): void {
    const kept = [...parameters].filter(([name]) => next !== "bin" && ["search", "show", "filter"].includes(name));
    const pathname = listPath(entity.name) + (next === "list" ? "" : `/${next}`);
    void navigate({ pathname, search: new URLSearchParams(kept).toString() });
  }

  const importing = session.has("IMPORT_RECORDS") && session.can("CREATE", entity.name) && (
    <Button component={Link} to={`/import?entity=${entity.name}`} variant="default">
      Import
    </Button>
  );
  const create = session.can("CREATE", entity.name) && (
    <Button leftSection={<Plus size={16} aria-hidden />} onClick={() => setCreating(true)}>
      New {nounOf(entity)}
    </Button>
  );
  return (
    <Page
      title={inWords(entity.plural)}
      description={entity.description}
      actions={
        <>
          {importing}
          {create}
        </>
      }
    >
      <Tabs value={tab} onChange={open} activateTabWithKeyboard={false}>
        <Group pos="relative" mb="md">
          <Tabs.List flex={1}>
            <Tabs.Tab value="list">List</Tabs.Tab>
            <Tabs.Tab value="chart">Chart</Tabs.Tab>
            {session.can("DELETE", entity.name) && <Tabs.Tab value="bin">Bin</Tabs.Tab>}
          </Tabs.List>
          <LiveBadge entity={entity.name} />
        </Group>
        <Tabs.Panel value={tab} className="record-stack">
          {children}
        </Tabs.Panel>
      </Tabs>
      {isCreating && (
        <NewRecordDialog
          entity={entity}
          onCreated={(id) => void navigate(recordPath(entity.name, id))}
          onClose={() => setCreating(false)}
        />
      )}
    </Page>
  );
}
