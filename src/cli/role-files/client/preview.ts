import type { Action } from "../../../access/permissions.js";
import { allNodes, type Api, PAGE_INFO } from "../../api.js";
import type { Save } from "./plan.js";

interface AccessChange {
  organizationName: string;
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
    nodes { organizationName entity field action gained lost }
    ${PAGE_INFO}
  }
}`;

/**
 * Whether the change is worth a preview. A new role has no holders, and previews do not count workflows. Capabilities
 * matter because they govern access to one's own user record.
 */
export function canAffectRecords({ before, input }: Save): boolean {
  const { permissions, capabilities, onlyInOrganizationId } = input;
  return before !== undefined && [permissions, capabilities, onlyInOrganizationId].some((part) => part !== undefined);
}

/** What this change alone would do to the role's holders. */
export async function loadEffects(api: Api, { before, input }: Save): Promise<Effect[]> {
  const { permissions, capabilities, onlyInOrganizationId } = input;
  const variables = { roleId: before?.id, input: { permissions, capabilities, onlyInOrganizationId } };
  const effects = new Map<string, Effect>();
  for await (const change of allNodes<AccessChange>(api, PREVIEW, variables)) {
    const key = JSON.stringify([change.organizationName, change.entity, change.field, change.action]);
    const { users, gained, lost } = effects.get(key) ?? { users: 0, gained: 0, lost: 0 };
    effects.set(key, { ...change, users: users + 1, gained: gained + change.gained, lost: lost + change.lost });
  }
  return [...effects.values()];
}
