import {
  Alert,
  Button,
  Card,
  Checkbox,
  Group,
  SimpleGrid,
  Stack,
  Tabs,
  Text,
  Textarea,
  TextInput,
} from "@mantine/core";
import { type ReactElement, useMemo, useState } from "react";
import { useParams, useSearchParams } from "react-router";
import type { ApiError } from "../api/client.js";
import { useApiQuery } from "../api/hooks.js";
import { Page } from "../components/page.js";
import { SearchSelect } from "../components/search-select.js";
import { Loaded } from "../components/states.js";
import { UnsavedGuard } from "../components/unsaved-guard.js";
import { counted, inWords } from "../components/words.js";
import {
  type Capability,
  OrganizationChoicesDocument,
  RoleDocument,
  SecurablesDocument,
  type SecurablesQuery,
  type WholeRoleFragment,
} from "../generated/graphql.js";
import { useSession } from "../session/session.js";
import { NotFound } from "../shell/error-pages.js";
import { differences, draftOf, withLevels } from "./draft.js";
import { LevelEditor } from "./level-editor.js";
import { matrixRows } from "./matrix-rows.js";
import { ReviewDialog } from "./review-dialog.js";
import { RoleActions } from "./role-actions.js";

export function RolePage(): ReactElement {
  const { id = "" } = useParams();
  const role = useApiQuery(RoleDocument, { id });
  const securables = useApiQuery(SecurablesDocument, { withWorkflows: useSession().has("MANAGE_WORKFLOWS") });
  return (
    <Loaded query={role}>
      {({ role }) =>
        role ? (
          <Loaded query={securables}>{(all) => <RoleEditor key={id} latest={role} securables={all} />}</Loaded>
        ) : (
          <NotFound />
        )
      }
    </Loaded>
  );
}

function RoleEditor({ latest, securables }: { latest: WholeRoleFragment; securables: SecurablesQuery }): ReactElement {
  const session = useSession();
  const [parameters, setParameters] = useSearchParams();
  // The role that the draft started from stays as it was, so that a save can notice someone else's change.
  const [{ role, draft }, setState] = useState({ role: latest, draft: draftOf(latest) });
  const [isReviewing, setReviewing] = useState(false);
  const [error, setError] = useState<ApiError>();
  const [filter, setFilter] = useState("");
  const saved = useMemo(() => draftOf(role), [role]);
  const rows = useMemo(() => matrixRows(securables), [securables]);
  const changeCount = differences(saved, draft).length;
  if (changeCount === 0 && !isReviewing && latest.version > role.version)
    setState({ role: latest, draft: draftOf(latest) });
  const canEdit = role.access.actions.includes("EDIT") && !role.isAdministrator;
  const change = (changed: Partial<typeof draft>): void => setState({ role, draft: { ...draft, ...changed } });
  const openTab = (tab: string | null): void => setParameters(tab ? { tab } : {}, { replace: true });
  const errorAt = (field: string): string | undefined => (error?.field === field ? error.message : undefined);

  const actions =
    changeCount === 0 ? (
      <RoleActions role={role} />
    ) : (
      <>
        <Button variant="default" onClick={() => setState({ role, draft: saved })}>
          Discard
        </Button>
        <Button onClick={() => setReviewing(true)}>Review {counted(changeCount, "change")}</Button>
        <UnsavedGuard />
      </>
    );
  return (
    <Page
      title={role.name}
      description={role.description}
      parent={session.can("VIEW", "Role") ? { label: "Roles", to: "/roles" } : undefined}
      actions={actions}
    >
      {role.isAdministrator && (
        <Alert>This role holds everything at Global, future entities included. It cannot be changed.</Alert>
      )}
      <Tabs value={parameters.get("tab") ?? "levels"} onChange={openTab} keepMounted={false}>
        <Group justify="space-between" align="flex-end" mb="sm">
          <Tabs.List>
            <Tabs.Tab value="levels">Levels</Tabs.Tab>
            <Tabs.Tab value="capabilities">Capabilities ({draft.capabilities.length})</Tabs.Tab>
            <Tabs.Tab value="details">Details</Tabs.Tab>
          </Tabs.List>
          {(parameters.get("tab") ?? "levels") === "levels" && (
            <TextInput
              type="search"
              aria-label="Find an entity"
              placeholder="Find an entity"
              value={filter}
              onChange={({ target }) => setFilter(target.value)}
            />
          )}
        </Group>
        <Tabs.Panel value="levels">
          <LevelEditor
            rows={rows.filter(({ label }) => label.toLowerCase().includes(filter.trim().toLowerCase()))}
            draft={draft}
            saved={saved}
            onChange={
              canEdit ? (levels) => setState((now) => ({ ...now, draft: withLevels(now.draft, levels) })) : undefined
            }
          />
          {!securables.workflows && (
            <Text size="sm" c="dimmed" mt="xs">
              Seeing the levels on workflows takes the capability Manage workflows. Saving leaves them as they are.
            </Text>
          )}
        </Tabs.Panel>
        <Tabs.Panel value="capabilities">
          <Card>
            <Checkbox.Group
              aria-label="Capabilities"
              value={[...draft.capabilities]}
              onChange={(names) => change({ capabilities: names as Capability[] })}
            >
              <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="lg">
                {securables.capabilities?.enumValues?.map(({ name, description }) => (
                  <Checkbox
                    key={name}
                    value={name}
                    label={inWords(name)}
                    description={description}
                    disabled={!canEdit}
                  />
                ))}
              </SimpleGrid>
            </Checkbox.Group>
          </Card>
        </Tabs.Panel>
        <Tabs.Panel value="details">
          <Card>
            <Stack maw={520}>
              <TextInput
                label="Name"
                required
                readOnly={!canEdit}
                value={draft.name}
                error={errorAt("name")}
                onChange={({ target }) => change({ name: target.value })}
              />
              <Textarea
                label="Description"
                rows={3}
                readOnly={!canEdit}
                value={draft.description}
                error={errorAt("description")}
                onChange={({ target }) => change({ description: target.value })}
              />
              <SearchSelect
                label="Counts only in"
                placeholder="Every organization"
                disabled={!canEdit}
                choices={OrganizationChoicesDocument}
                value={draft.onlyIn}
                onChange={(onlyIn) => change({ onlyIn })}
              />
            </Stack>
          </Card>
        </Tabs.Panel>
      </Tabs>
      {isReviewing && (
        <ReviewDialog
          role={role}
          draft={draft}
          onReload={(role, draft) => setState({ role, draft })}
          onClose={(failure) => {
            setReviewing(false);
            setError(failure);
            if (failure) openTab("details");
          }}
        />
      )}
    </Page>
  );
}
