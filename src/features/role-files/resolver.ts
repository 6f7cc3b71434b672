import { Args, ArgsType, Ctx, Field, ID, InputType, Int, Mutation, ObjectType, Resolver } from "type-graphql";
import type { Capability } from "../../access/permissions.js";
import type { Context } from "../../graphql/context.js";
import { inputType } from "../../graphql/declare.js";
import { VERSION_ARG } from "../../graphql/entities/operations.js";
import { CapabilityEnum } from "../../graphql/enums.js";
import { SignedIn } from "../../graphql/guards.js";
import { PermissionType, WorkflowPermissionType } from "../../graphql/permission-types.js";
import { CHANGEABLE_FIELDS, FIXED_FIELDS, optional } from "../sharing-rules/types.js";
import {
  type AppliedRoles,
  applyRoles,
  type RoleBatch,
  type RoleToDelete,
  type RoleToSave,
  type RuleToSave,
} from "./apply-roles.js";

@InputType({ description: "A role to create or change. A field left out stays as it is; null clears it." })
class SaveRoleInput implements RoleToSave {
  @Field(() => ID, { nullable: true, description: "The role to change. Without it, a role is created." })
  id?: string | null;

  @Field(() => Int, { nullable: true, description: VERSION_ARG.description })
  expectedVersion?: number | null;

  @Field(() => String, { nullable: true, description: "Unique in any letter case. A new role needs one." })
  name?: string | null;

  @Field(() => String, { nullable: true, description: "Who the role is for." })
  description?: string | null;

  @Field(() => ID, { nullable: true, description: "The one organization in which the role counts." })
  onlyInOrganizationId?: string | null;

  @Field(() => [PermissionType], { nullable: true, description: "All of its levels on entities and fields." })
  permissions?: PermissionType[] | null;

  @Field(() => [WorkflowPermissionType], { nullable: true, description: "All of its levels on workflows." })
  workflowPermissions?: WorkflowPermissionType[] | null;

  @Field(() => [CapabilityEnum], { nullable: true, description: "All of its capabilities." })
  capabilities?: Capability[] | null;
}

@InputType({ description: "A role to delete." })
class DeleteRoleInput implements RoleToDelete {
  @Field(() => ID, { description: "The role's id." })
  id!: string;

  @Field(() => Int, { nullable: true, description: VERSION_ARG.description })
  expectedVersion?: number | null;
}

const RULE_ID = { name: "id", type: () => ID, description: "The rule's id." };

const SaveSharingRuleInput = inputType(
  "SaveSharingRuleInput",
  "A sharing rule to change or, without `id`, to create. `entity` and `organizationId` are only for a new rule.",
  [optional(RULE_ID), VERSION_ARG, ...FIXED_FIELDS.map(optional), ...CHANGEABLE_FIELDS],
);

const DeleteSharingRuleInput = inputType("DeleteSharingRuleInput", "A sharing rule to delete.", [RULE_ID, VERSION_ARG]);

@ArgsType()
class ApplyRolesArgs implements RoleBatch {
  @Field(() => [SaveRoleInput], { nullable: true, description: "The roles to create or change, in this order." })
  save?: SaveRoleInput[] | null;

  @Field(() => [DeleteRoleInput], { nullable: true, description: "The roles to delete. These go first." })
  delete?: DeleteRoleInput[] | null;

  @Field(() => [SaveSharingRuleInput], {
    nullable: true,
    description: "The sharing rules to create or change. These go last.",
  })
  saveSharingRules?: RuleToSave[] | null;

  @Field(() => [DeleteSharingRuleInput], { nullable: true, description: "The sharing rules to delete." })
  deleteSharingRules?: RoleToDelete[] | null;
}

@ObjectType({ description: "The result of `applyRoles`." })
class ApplyRolesPayload implements AppliedRoles {
  @Field(() => [ID], { description: "The ids of the roles in `save`, in its order." })
  savedIds!: string[];

  @Field(() => [ID], { description: "The ids of the roles in `delete`, in its order." })
  deletedIds!: string[];

  @Field(() => [ID], { description: "The ids of the rules in `saveSharingRules`, in its order." })
  savedSharingRuleIds!: string[];

  @Field(() => [String], { description: "The warnings of the saved sharing rules, each after its rule's name." })
  warnings!: string[];
}

@Resolver()
export class ApplyRolesResolver {
  @SignedIn()
  @Mutation(() => ApplyRolesPayload, {
    description:
      "Creates, changes and deletes many roles, all or none, under the rules of `createRole`, `updateRole` and " +
      "`deleteRole`, and likewise sharing rules. An error's `extensions.field` is the path to its cause, such as `save.2.permissions.5`.",
  })
  applyRoles(@Ctx() context: Context, @Args(() => ApplyRolesArgs) batch: ApplyRolesArgs): Promise<ApplyRolesPayload> {
    return context.administer((writer) => applyRoles(writer, batch));
  }
}
