import { Button, Grid } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useParams } from "react-router";
import { useApiQuery } from "../api/hooks.js";
import { MoreMenu } from "../components/more-menu.js";
import { Page } from "../components/page.js";
import { Facts, NameList, Panel } from "../components/panel.js";
import { Loaded } from "../components/states.js";
import { SharingRulesDocument, TeamDocument, type WholeTeamFragment } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NotFound } from "../shell/error-pages.js";
import { OwnerDialog } from "../users/owner-dialog.js";
import { Members } from "./members.js";
import { DeleteTeamDialog, EditTeamDialog } from "./team-dialogs.js";

export function TeamPage(): ReactElement {
  const { id = "" } = useParams();
  const query = useApiQuery(TeamDocument, { id });
  return <Loaded query={query}>{({ team }) => (team ? <TeamView key={id} team={team} /> : <NotFound />)}</Loaded>;
}

function TeamView({ team }: { team: WholeTeamFragment }): ReactElement {
  const session = useSession();
  const [dialog, setDialog] = useState<"edit" | "owner" | "delete">();
  const close = (): void => setDialog(undefined);
  const rules = useApiQuery(
    SharingRulesDocument,
    { granteeId: team.id, first: 100 },
    { enabled: session.has("MANAGE_SHARING_RULES") },
  ).data?.sharingRules.nodes;
  const { actions } = team.access;
  return (
    <Page
      title={team.name}
      description={team.description}
      parent={session.can("VIEW", "Team") ? { label: "Teams", to: "/teams" } : undefined}
      actions={
        <>
          {actions.includes("EDIT") && (
            <Button variant="default" onClick={() => setDialog("edit")}>
              Edit
            </Button>
          )}
          <MoreMenu
            items={[
              { label: "Change owner", isOffered: actions.includes("ASSIGN"), onClick: () => setDialog("owner") },
              {
                label: "Delete",
                isOffered: actions.includes("DELETE"),
                isDestructive: true,
                onClick: () => setDialog("delete"),
              },
            ]}
          />
        </>
      }
    >
      <Grid>
        <Grid.Col span={{ base: 12, md: 7 }}>
          <Members team={team} />
        </Grid.Col>
        <Grid.Col span={{ base: 12, md: 5 }}>
          <Panel title="Details">
            <Facts
              entries={{
                Organization: team.organization?.name ?? false,
                Owner: team.ownerName,
                "Sharing rules": rules ? <NameList items={rules} to={({ id }) => `/sharing-rules/${id}`} /> : false,
              }}
            />
          </Panel>
        </Grid.Col>
      </Grid>
      {dialog === "edit" && <EditTeamDialog team={team} onClose={close} />}
      {dialog === "owner" && <OwnerDialog entity="Team" label="Owner" record={team} onClose={close} />}
      {dialog === "delete" && <DeleteTeamDialog team={team} onClose={close} />}
    </Page>
  );
}
