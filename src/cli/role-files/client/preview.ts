import type { Action } from "../../../access/permissions.js";
import { allNodes, type Api, PAGE_INFO } from "../../api.js";
import { type ServerRule, underFreeName } from "./load-rules.js";
import type { RuleSave } from "./plan-rules.js";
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
export function loadEffects(api: Api, { before, input }: Save): Promise<Effect[]> {
  const { permissions, capabilities, onlyInOrganizationId } = input;
  const variables = { roleId: before?.id, input: { permissions, capabilities, onlyInOrganizationId } };
  return sumEffects(api, PREVIEW, variables);
}

const TERM_VARIABLES = "$name: String!, $filter: JSON!, $granteeId: ID!, $actions: [Action!], $expiresAt: DateTime";
const TERMS = "name: $name, filter: $filter, granteeId: $granteeId, actions: $actions, expiresAt: $expiresAt";

/** The input is spelled out, because its type has another name where an adopter has an entity SharingRule. */
export function loadRuleEffects(api: Api, { before, input }: RuleSave): Promise<Effect[]> {
  if (before) {
    const change = [`$id: ID!, ${TERM_VARIABLES}`, `id: $id, input: { ${TERMS} }`] as const;
    return previewRule(api, "previewSharingRuleChange", change, { ...input, id: before.id });
  }
  const place = "entity: $entity, organizationId: $organizationId";
  const creation = [
    `$entity: String!, $organizationId: ID, ${TERM_VARIABLES}`,
    `input: { ${place}, ${TERMS} }`,
  ] as const;
  return previewRule(api, "previewSharingRule", creation, input);
}

export const loadRuleDeletionEffects = (api: Api, { id }: ServerRule): Promise<Effect[]> =>
  previewRule(api, "previewSharingRuleDeletion", ["$id: ID!", "id: $id"], { id });

function previewRule(
  api: Api,
  name: string,
  [declared, args]: readonly [string, string],
  variables: object,
): Promise<Effect[]> {
  const queryOf = (field: string): string => `query (${declared}, $first: Int, $after: String) {
    page: ${field}(${args}, first: $first, after: $after) {
      nodes { organizationName entity field action gained lost }
      ${PAGE_INFO}
    }
  }`;
  return underFreeName(name, (field) => sumEffects(api, queryOf(field), variables));
}

async function sumEffects(api: Api, query: string, variables: object): Promise<Effect[]> {
  const effects = new Map<string, Effect>();
  for await (const change of allNodes<AccessChange>(api, query, variables)) {
    const key = JSON.stringify([change.organizationName, change.entity, change.field, change.action]);
    const { users, gained, lost } = effects.get(key) ?? { users: 0, gained: 0, lost: 0 };
    effects.set(key, { ...change, users: users + 1, gained: gained + change.gained, lost: lost + change.lost });
  }
  return [...effects.values()];
}
