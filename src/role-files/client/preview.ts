import type { Action } from "../../access/grants.js";
import { allNodes, type Api, PAGE_INFO } from "./api.js";
import type { Save } from "./plan.js";

interface AccessChange {
  organizationId: string;
  entity: string;
  field: string | null;
  action: Action;
  gained: number;
  lost: number;
}

/** Summed over the users, so a record that two of them gain counts twice. */
export interface Effect extends AccessChange {
  users: number;
}

const PREVIEW = `query ($roleId: ID!, $input: UpdateRoleInput!, $first: Int, $after: String) {
  page: previewRoleChange(roleId: $roleId, input: $input, first: $first, after: $after) {
    nodes { organizationId entity field action gained lost }
    ${PAGE_INFO}
  }
}`;

/** A new role has no holders, and names, workflows and capabilities open no records. */
export function canAffectRecords({ before, input }: Save): boolean {
  return before !== undefined && (input.permissions !== undefined || input.onlyInOrganizationId !== undefined);
}

/** What this change alone would do to the role's holders. */
export async function loadEffects(api: Api, { before, input }: Save): Promise<Effect[]> {
  const { permissions, onlyInOrganizationId } = input;
  const variables = { roleId: before?.id, input: { permissions, onlyInOrganizationId } };
  const effects = new Map<string, Effect>();
  for await (const change of allNodes<AccessChange>(api, PREVIEW, variables)) {
    const key = JSON.stringify([change.organizationId, change.entity, change.field, change.action]);
    const { users, gained, lost } = effects.get(key) ?? { users: 0, gained: 0, lost: 0 };
    effects.set(key, { ...change, users: users + 1, gained: gained + change.gained, lost: lost + change.lost });
  }
  return [...effects.values()];
}
