import { Field, InputType, ObjectType } from "type-graphql";
import type { Action, Permission, WorkflowAction, WorkflowPermission } from "../access/permissions.js";
import type { Level } from "../access/levels.js";
import { AccessLevelEnum, ActionEnum, WorkflowActionEnum } from "./enums.js";

const PERMISSION = "With `field`, a field permission; without, an entity permission.";

@ObjectType("Permission", { description: PERMISSION })
@InputType("PermissionInput", { description: PERMISSION })
export class PermissionType implements Permission {
  @Field(() => String, { description: "The entity's name." })
  entity!: string;

  @Field(() => String, { nullable: true, description: "A field's name. Fields take VIEW, CREATE and EDIT." })
  field?: string | null;

  @Field(() => ActionEnum, { description: "What is permitted." })
  action!: Action;

  @Field(() => AccessLevelEnum, { description: "How far it reaches. It must fit the entity's ownership type." })
  level!: Level;
}

const WORKFLOW_PERMISSION = "With `transition`, a permission for that transition; without, for the whole workflow.";

@ObjectType("WorkflowPermission", { description: WORKFLOW_PERMISSION })
@InputType("WorkflowPermissionInput", { description: WORKFLOW_PERMISSION })
export class WorkflowPermissionType implements WorkflowPermission {
  @Field(() => String, { description: "The workflow's name." })
  workflow!: string;

  @Field(() => String, { nullable: true, description: "A transition's name. Transitions take PERFORM." })
  transition?: string | null;

  @Field(() => WorkflowActionEnum, { description: "What is permitted." })
  action!: WorkflowAction;

  @Field(() => AccessLevelEnum, { description: "How far it reaches. It must fit the entity's ownership type." })
  level!: Level;
}
