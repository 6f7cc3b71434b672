import { Grid, Group, Select, Stack, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { FieldErrors } from "../components/field-errors.js";
import { MomentInput } from "../components/moment-input.js";
import { Panel } from "../components/panel.js";
import { SearchSelect } from "../components/search-select.js";
import { inWords } from "../components/words.js";
import { OrganizationChoicesDocument, type RuleSubjectsQuery } from "../generated/graphql.js";
import { type Session, useSession } from "../session/session.js";
import { subjectsOf } from "./conditions.js";
import { FilterEditor } from "./filter-editor.js";
import { GranteeSelect } from "./grantee-select.js";
import type { RULE_FIELDS, RuleDraft } from "./rule-draft.js";

/** A rule takes Share on all of an entity's records in its organization. */
export const ruleEntities = (session: Session): string[] =>
  session.entities
    .map(({ name }) => name)
    .filter((name) => ["ORGANIZATION", "GLOBAL"].includes(session.level(name, "SHARE")));

interface Props {
  draft: RuleDraft;
  /** The entity and the organization of a stored rule are fixed. */
  isNew: boolean;
  definitions: RuleSubjectsQuery;
  showsFaults: boolean;
  errors: FieldErrors<(typeof RULE_FIELDS)[number]>["at"];
  onChange: (changed: Partial<RuleDraft>) => void;
}

export function RuleForm({ draft, isNew, definitions, showsFaults, errors, onChange }: Props): ReactElement {
  const session = useSession();
  const entities = isNew ? ruleEntities(session) : [draft.entity];
  return (
    <Grid>
      <Grid.Col span={{ base: 12, lg: 7 }}>
        <Panel title="Which records">
          <Stack>
            <TextInput
              label="Name"
              description="Explanations of someone's access show it."
              required
              value={draft.name}
              error={showsFaults && draft.name.trim() === "" ? "Enter a name." : errors.name}
              onChange={({ target }) => onChange({ name: target.value })}
            />
            <Group grow align="flex-start">
              <Select
                label="Entity"
                searchable
                allowDeselect={false}
                disabled={!isNew}
                data={entities.map((name) => ({ value: name, label: inWords(name) }))}
                value={draft.entity}
                error={errors.entity}
                onChange={(entity) => entity && onChange({ entity, filter: { joinedBy: "and", rows: [] } })}
              />
              <SearchSelect
                label="Organization"
                required
                disabled={!isNew || session.level(draft.entity, "SHARE") !== "GLOBAL"}
                choices={OrganizationChoicesDocument}
                value={draft.organization}
                error={errors.organizationId}
                onChange={(organization) =>
                  organization && onChange({ organization, grantee: { kind: "Team", chosen: null } })
                }
              />
            </Group>
            <FilterEditor
              draft={draft.filter}
              subjects={subjectsOf(draft.entity, definitions)}
              entities={definitions.entities}
              showsFaults={showsFaults}
              error={errors.filter}
              onChange={(filter) => onChange({ filter })}
            />
          </Stack>
        </Panel>
      </Grid.Col>
      <Grid.Col span={{ base: 12, lg: 5 }}>
        <Panel title="Who gets them">
          <Stack>
            <GranteeSelect
              organization={draft.organization}
              value={draft.grantee}
              error={showsFaults && !draft.grantee.chosen ? "Choose one." : errors.granteeId}
              onChange={(grantee) => onChange({ grantee })}
            />
            <Select
              label="They may"
              description="It counts only for those whose roles give that action a level on this entity."
              allowDeselect={false}
              data={["View", "View and edit"]}
              value={draft.givesEdit ? "View and edit" : "View"}
              error={errors.actions}
              onChange={(chosen) => onChange({ givesEdit: chosen !== "View" })}
            />
            <MomentInput
              label="Ends"
              description={`In the time zone ${session.viewer.settings.timeZone}. Leave it empty for never.`}
              value={draft.expiresAt}
              error={errors.expiresAt}
              onChange={(expiresAt) => onChange({ expiresAt })}
            />
          </Stack>
        </Panel>
      </Grid.Col>
    </Grid>
  );
}
