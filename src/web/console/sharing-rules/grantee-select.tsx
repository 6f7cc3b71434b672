import { Group, Select } from "@mantine/core";
import type { ReactElement } from "react";
import { type Choice, SearchSelect } from "../components/search-select.js";
import { MemberChoicesDocument, TeamChoicesInDocument, UnitsHereDocument } from "../generated/graphql.js";

const KINDS = {
  Team: { label: "A team", name: "Team", choices: TeamChoicesInDocument },
  BusinessUnit: { label: "A unit", name: "Unit", choices: UnitsHereDocument },
  User: { label: "A user", name: "User", choices: MemberChoicesDocument },
  Organization: { label: "The whole organization", name: "Organization", choices: undefined },
};

export interface Grantee {
  /** The name of its entity. Null for a stored grantee whose record the viewer may not view. */
  kind: string | null;
  chosen: Choice | null;
}

interface Props {
  organization: Choice;
  value: Grantee;
  error?: string;
  onChange: (grantee: Grantee) => void;
}

export function GranteeSelect({ organization, value: { kind, chosen }, error, onChange }: Props): ReactElement {
  const { name, choices } = KINDS[kind as keyof typeof KINDS] ?? {};
  return (
    <Group grow align="flex-start">
      <Select
        label="Share with"
        placeholder={chosen?.name}
        allowDeselect={false}
        data={Object.entries(KINDS).map(([value, { label }]) => ({ value, label }))}
        value={kind}
        error={!choices && error}
        onChange={(next) => onChange({ kind: next, chosen: next === "Organization" ? organization : null })}
      />
      {choices && (
        <SearchSelect<{ search?: string | null; organizationId: string }>
          key={kind}
          label={name}
          required
          choices={choices}
          variables={{ organizationId: organization.id }}
          value={chosen}
          error={error}
          onChange={(next) => onChange({ kind, chosen: next })}
        />
      )}
    </Group>
  );
}
