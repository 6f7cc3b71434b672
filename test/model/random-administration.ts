import {
  CloneRoleDocument,
  CreateOrganizationDocument,
  CreatePasswordLinkDocument,
  CreateRoleDocument,
  CreateUserDocument,
  DeleteOrganizationDocument,
  DeleteRoleDocument,
  SetPasswordDocument,
  UpdateRoleDocument,
  UpdateUserDocument,
} from "../generated/graphql.js";
import type { Client, Failure } from "../support/client.js";
import { PASSWORD, uniqueName } from "../support/fixtures.js";
import type { Directory } from "./held-permissions.js";
import { CAPABILITIES } from "./random-roles.js";
import type { Random } from "./random.js";
import { type Permissions, LEVELS_BY_OWNERSHIP, type World } from "./world.js";

export interface AdminMutation {
  kind: string;
  variables: object;
  send(client: Client): Promise<{ errors: Failure[] }>;
  /** Set where success lets the caller log in as that user. */
  takesOver?: string;
}

const idsOf = (list: { id: string }[]) => list.map(({ id }) => id);

/** Returns the same permissions, or the same with one small increase. */
function sameOrSlightlyMore(
  world: World,
  random: Random,
  { permissions, workflowPermissions, capabilities }: Permissions,
): Permissions {
  const grants = structuredClone({ permissions, workflowPermissions, capabilities });
  const raise = (grant, entity: string) => {
    const levels = LEVELS_BY_OWNERSHIP[world.entity(entity).ownershipType];
    grant.level = levels[levels.indexOf(grant.level) + 1] ?? grant.level;
  };
  const [permission, onWorkflow] = [random.pick(grants.permissions), random.pick(grants.workflowPermissions)];
  const [limit, onTransition] = [
    random.pick(grants.permissions.filter((p) => p.field)),
    random.pick(grants.workflowPermissions.filter((p) => p.transition)),
  ];
  random.pick([
    ...Array(4).fill(() => {}),
    () => permission && raise(permission, permission.entity),
    () => onWorkflow && raise(onWorkflow, world.workflows.find(({ name }) => name === onWorkflow.workflow).entity),
    // Removing a field's permission can give more access, because the field then follows its entity.
    () => (grants.permissions = grants.permissions.filter((other) => other !== limit)),
    () => (grants.workflowPermissions = grants.workflowPermissions.filter((other) => other !== onTransition)),
    () => (grants.capabilities = [...new Set([...capabilities, random.pick(CAPABILITIES)])]),
  ])();
  return grants;
}

/**
 * A random administrative mutation. It never ends the caller's login or changes the role `keptRoleId`, so that the
 * caller can go on to the next one.
 */
export function randomAdminMutation(
  world: World,
  directory: Directory,
  random: Random,
  callerId: string,
  keptRoleId: string,
): AdminMutation {
  const { users, roles, organizations } = directory;
  const mutation = (kind: string, document, variables: object, takesOver?: string): AdminMutation => ({
    kind,
    variables,
    takesOver,
    send: (client) => client.send(document, variables),
  });
  const caller = users.nodes.find(({ id }) => id === callerId);
  const other = random.pick(users.nodes.filter((user) => user !== caller));
  const user = random.chance(0.25) ? caller : other;
  const editable = roles.nodes.filter(({ id }) => id !== keptRoleId);
  const own = roles.nodes.filter(({ id }) => idsOf(caller.roles).includes(id));
  const ownEditable = own.filter(({ id }) => id !== keptRoleId);
  const role = random.pick(random.chance(0.3) && ownEditable.length > 0 ? ownEditable : editable);
  const organizationId = random.pick(organizations.nodes).id;
  const limit = random.chance(0.6) ? organizationId : null;
  const toggled = (list: { id: string }[], id: string) =>
    idsOf(list).includes(id) ? idsOf(list).filter((held) => held !== id) : [...idsOf(list), id];
  const updateUser = (kind: string, id: string, input: object, takesOver?: string) =>
    mutation(kind, UpdateUserDocument, { id, input }, takesOver);

  return random.pick([
    () =>
      mutation("create role", CreateRoleDocument, {
        input: {
          ...sameOrSlightlyMore(world, random, random.pick(own)),
          name: uniqueName("Role"),
          onlyInOrganizationId: limit,
        },
      }),
    () =>
      mutation("change grants", UpdateRoleDocument, {
        id: role.id,
        input: sameOrSlightlyMore(world, random, random.chance(0.5) ? role : random.pick(own)),
      }),
    () => mutation("limit role", UpdateRoleDocument, { id: role.id, input: { onlyInOrganizationId: limit } }),
    () => mutation("clone role", CloneRoleDocument, { id: role.id, name: uniqueName("Role") }),
    () => updateUser("change roles", user.id, { roleIds: toggled(user.roles, role.id) }),
    () => updateUser("change roles", other.id, { roleIds: toggled(other.roles, random.pick(own).id) }),
    () => updateUser("change memberships", other.id, { organizationIds: toggled(other.organizations, organizationId) }),
    () =>
      updateUser("change memberships", user.id, {
        organizationIds: [...new Set([...idsOf(user.organizations), organizationId])],
      }),
    () => updateUser("change both", other.id, { organizationIds: [organizationId], roleIds: [role.id] }),
    () => updateUser("switch user", other.id, { enabled: !other.enabled }),
    () => updateUser("change email", other.id, { email: `${uniqueName("taken")}@example.com` }, other.id),
    () => mutation("set password", SetPasswordDocument, { id: other.id, password: PASSWORD }, other.id),
    () => mutation("password link", CreatePasswordLinkDocument, { id: other.id }, other.id),
    () => {
      const organizationIds = [
        ...new Set([organizationId, ...idsOf(random.sample(organizations.nodes, random.below(2)))]),
      ];
      const input = {
        username: uniqueName("user"),
        organizationId,
        organizationIds,
        roleIds: idsOf(random.sample(roles.nodes, random.below(3))),
      };
      return mutation("create user", CreateUserDocument, { input });
    },
    () =>
      random.pick([
        mutation("create organization", CreateOrganizationDocument, {
          input: { name: uniqueName("Org"), isGlobal: random.chance(0.2) },
        }),
        mutation("delete organization", DeleteOrganizationDocument, { id: organizationId }),
        mutation("delete role", DeleteRoleDocument, { id: role.id }),
      ]),
  ])();
}
