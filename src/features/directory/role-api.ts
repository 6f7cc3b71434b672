import { ID } from "type-graphql";
import type { RolePermissions } from "../../access/permissions.js";
import type { InputSpec } from "../../graphql/declare.js";
import { CapabilityEnum } from "../../graphql/enums.js";
import type { EntityApi, RecordField } from "../../graphql/feature.js";
import { PermissionType, WorkflowPermissionType } from "../../graphql/permission-types.js";
import { Role } from "./entities/role.js";
import { grantsOf } from "./role-permissions.js";
import { createRole, deleteRole, updateRole } from "./roles.js";

type GrantSpec = InputSpec & { name: keyof RolePermissions };

const lists: GrantSpec[] = [
  {
    name: "permissions",
    type: () => [PermissionType],
    description: "Its levels on entities and fields. An entity that is not listed is NONE; a field follows its entity.",
  },
  {
    name: "workflowPermissions",
    type: () => [WorkflowPermissionType],
    description: "Its levels on workflows. One that is not listed is NONE; a transition follows its workflow.",
  },
  { name: "capabilities", type: () => [CapabilityEnum], description: "The capabilities that it switches on." },
];

const traits: GrantSpec[] = [
  {
    name: "isAdministrator",
    type: () => Boolean,
    description: "Whether this is the built-in role that holds everything and cannot be changed.",
  },
  {
    name: "onlyInOrganizationId",
    type: () => ID,
    nullable: true,
    description: "The id of `onlyInOrganization`, shown even where that record is not.",
  },
];

export const roleApi: EntityApi = {
  entity: Role,
  fields: [...lists, ...traits].map((spec): RecordField => ({
    ...spec,
    read: async (role) => {
      const grants = await grantsOf(role);
      if (spec.name !== "capabilities") return grants[spec.name];
      return grants.capabilities.filter((capability) => role.store.viewer.catalog.capabilities.includes(capability));
    },
  })),
  createInput: lists.map((list) => ({ ...list, nullable: true })),
  updateInput: lists.map((list) => ({
    ...list,
    nullable: true,
    description: `${list.description} Replaces the whole list.`,
  })),
  create: createRole,
  update: updateRole,
  remove: deleteRole,
};
