import { Group, Tabs } from "@mantine/core";
import type { ReactElement } from "react";
import { useParams, useSearchParams } from "react-router";
import { ApiKeyList } from "../api-keys/api-key-list.js";
import { useApiQuery } from "../api/hooks.js";
import { Page } from "../components/page.js";
import { Loaded } from "../components/states.js";
import { UserDocument, type WholeUserFragment } from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NotFound } from "../shell/error-pages.js";
import { Overview } from "./overview.js";
import { Rights } from "./rights.js";
import { StatusBadge } from "./status-badge.js";
import { UserActions } from "./user-actions.js";

export function UserPage(): ReactElement {
  const { id = "" } = useParams();
  const query = useApiQuery(UserDocument, { id });
  return <Loaded query={query}>{({ user }) => (user ? <UserTabs key={id} user={user} /> : <NotFound />)}</Loaded>;
}

function UserTabs({ user }: { user: WholeUserFragment }): ReactElement {
  const session = useSession();
  const [parameters, setParameters] = useSearchParams();
  const seesRoles = session.can("VIEW", "Role") || user.id === session.viewer.user.id;
  const tabs = [
    { name: "overview", label: "Overview", content: <Overview user={user} seesRoles={seesRoles} /> },
    seesRoles && { name: "rights", label: "Rights", content: <Rights user={user} /> },
    session.has("MANAGE_API_KEYS") && {
      name: "keys",
      label: "API keys",
      content: <ApiKeyList user={{ id: user.id, name: user.username, fullName: user.fullName }} />,
    },
  ].filter((tab) => tab !== false);
  return (
    <Page
      title={user.fullName ?? user.username}
      description={
        <Group gap="xs" mt={2}>
          {user.fullName && user.username}
          <StatusBadge enabled={user.enabled} />
        </Group>
      }
      parent={session.can("VIEW", "User") ? { label: "Users", to: "/users" } : undefined}
      actions={<UserActions user={user} />}
    >
      <Tabs
        value={tabs.find(({ name }) => name === parameters.get("tab"))?.name ?? "overview"}
        onChange={(tab) => setParameters(tab ? { tab } : {}, { replace: true })}
        keepMounted={false}
      >
        <Tabs.List mb="md">
          {tabs.map(({ name, label }) => (
            <Tabs.Tab key={name} value={name}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(({ name, content }) => (
          <Tabs.Panel key={name} value={name}>
            {content}
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
