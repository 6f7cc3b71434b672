import type {
  Capability,
  Permissions,
  Permission,
  SecuredEntity,
  SecuredWorkflow,
} from "../../../access/permissions.js";
import type { Vocabulary } from "../format/read-permissions.js";
import { canonicalPermissions, HIDDEN, type RoleSpec } from "../role-spec.js";
import { allNodes, type Api, PAGE_INFO } from "../../api.js";

export interface ServerRole extends RoleSpec {
  id: string;
  version: number;
  isAdministrator: boolean;
  onlyInOrganizationId: string | null;
}

export interface NamedOrganization {
  id: string;
  name: string;
}

export interface Caller {
  capabilities: readonly Capability[];
  /** Without this, the server lists only the caller's own roles. */
  viewsAllRoles: boolean;
}

interface RoleNode extends Permissions, Pick<ServerRole, "id" | "version" | "name" | "isAdministrator"> {
  description: string | null;
  onlyInOrganizationId: string | null;
  onlyInOrganization: { name: string } | null;
  access: { hiddenFields: string[] };
}

const ROLES = `query ($first: Int, $after: String) {
  page: roles(first: $first, after: $after) {
    nodes {
      id version name description isAdministrator capabilities
      onlyInOrganizationId onlyInOrganization { name }
      access { hiddenFields }
      permissions { entity field action level }
      workflowPermissions { workflow transition action level }
    }
    ${PAGE_INFO}
  }
}`;

export async function loadRoles(api: Api): Promise<ServerRole[]> {
  const roles: ServerRole[] = [];
  for await (const { access, ...role } of allNodes<RoleNode>(api, ROLES)) {
    roles.push({
      ...role,
      ...canonicalPermissions(role),
      description: access.hiddenFields.includes("description") ? HIDDEN : role.description,
      onlyInOrganization: role.onlyInOrganizationId === null ? null : (role.onlyInOrganization?.name ?? HIDDEN),
    });
  }
  return roles;
}

export async function loadOrganizations(api: Api): Promise<NamedOrganization[]> {
  const query = `query ($first: Int, $after: String) {
    page: organizations(first: $first, after: $after) { nodes { id name } ${PAGE_INFO} }
  }`;
  const organizations: NamedOrganization[] = [];
  for await (const organization of allNodes<NamedOrganization>(api, query)) organizations.push(organization);
  return organizations;
}

export async function loadCaller(api: Api): Promise<Caller> {
  const { viewer } = await api.graphql<{ viewer: { capabilities: Capability[]; permissions: Permission[] } }>(
    "{ viewer { capabilities permissions { entity field action level } } }",
  );
  const viewsAllRoles = viewer.permissions.some(
    ({ entity, field, action, level }) => entity === "Role" && !field && action === "VIEW" && level === "GLOBAL",
  );
  return { capabilities: viewer.capabilities, viewsAllRoles };
}

export async function loadEntities(api: Api): Promise<Vocabulary["entities"]> {
  const query = "{ entities { name ownership: ownershipType actions securedFields: fields { name actions } } }";
  return (await api.graphql<{ entities: SecuredEntity[] }>(query)).entities;
}

interface TypeNode {
  ofType?: TypeNode | null;
  enumValues?: { name: Capability }[] | null;
}

/**
 * A server can have capabilities of its own. Their enum is found through Role, because it is renamed if an adopter uses
 * its name.
 */
async function loadCapabilities(api: Api): Promise<Capability[]> {
  const query = `{ role: __type(name: "Role") {
    fields { name type { ofType { ofType { ofType { enumValues { name } } } } } }
  } }`;
  const { role } = await api.graphql<{ role: { fields: { name: string; type: TypeNode }[] } }>(query);
  const list = role.fields.find(({ name }) => name === "capabilities")?.type;
  return list?.ofType?.ofType?.ofType?.enumValues?.map(({ name }) => name) ?? [];
}

export async function loadVocabulary(api: Api, caller: Caller): Promise<Vocabulary> {
  const known = { entities: await loadEntities(api), capabilities: await loadCapabilities(api) };
  if (!caller.capabilities.includes("MANAGE_WORKFLOWS")) return { ...known, workflows: null };
  const query = "{ workflows { name entity transitions { name } } }";
  return { ...known, ...(await api.graphql<{ workflows: SecuredWorkflow[] }>(query)) };
}
