import { ArgsType, Field, ID, InputType, Int, ObjectType } from "type-graphql";
import { VERSION_ARG } from "../../graphql/entities/operations.js";
import type { Transition } from "../../records/entities/catalog.js";
import type { NewWorkflow } from "./definitions.js";
import type { TransitionRequest, WorkflowState } from "./transitions.js";

const TRANSITION = "A named move from some steps to another.";

@ObjectType("Transition", { description: TRANSITION })
@InputType("TransitionInput", { description: TRANSITION })
class TransitionType implements Transition {
  @Field(() => String, { description: "Unique in its workflow." })
  name!: string;

  @Field(() => [String], { description: "The steps that it may start from." })
  from!: string[];

  @Field(() => String, { description: "The step that it leads to." })
  to!: string;
}

@ObjectType("Workflow", { description: "The steps that an entity's records go through." })
@InputType("CreateWorkflowInput", { description: "A new workflow." })
export class WorkflowType implements NewWorkflow {
  @Field(() => String, { description: "Unique among all workflows. Roles refer to it, so it never changes." })
  name!: string;

  @Field(() => String, { description: "The name of a CRM or custom entity." })
  entity!: string;

  @Field(() => [String], { description: "A record is at the first until it is moved." })
  steps!: string[];

  @Field(() => [TransitionType], { description: "The moves between the steps." })
  transitions!: Transition[];
}

@ObjectType({ description: "A workflow without its transitions, for a list, a filter or a chart." })
export class WorkflowSteps {
  @Field(() => String, { description: "The workflow's name." })
  name!: string;

  @Field(() => String, { description: "The name of its entity." })
  entity!: string;

  @Field(() => [String], { description: "Its steps, in their order." })
  steps!: string[];
}

@InputType({ description: "A list replaces the workflow's whole list. Every record stays at its step." })
export class UpdateWorkflowInput {
  @Field(() => [String], { nullable: true, description: "Removing a step that a record is at gives CONFLICT." })
  steps?: string[] | null;

  @Field(() => [TransitionType], { nullable: true, description: "Roles lose their levels for a removed transition." })
  transitions?: Transition[] | null;
}

@ObjectType({ description: "The result of a change to a workflow." })
export class WorkflowPayload {
  @Field(() => WorkflowType, { description: "The workflow as it now is." })
  workflow!: WorkflowType;
}

@ObjectType("WorkflowState", { description: "Where one record stands in one workflow." })
export class WorkflowStateType implements WorkflowState {
  @Field(() => String, { description: "The workflow's name." })
  workflow!: string;

  @Field(() => String, { description: "The step that the record is at." })
  step!: string;

  @Field(() => [String], { description: "The transitions that the viewer may perform from here." })
  availableTransitions!: string[];
}

@ArgsType()
export class TransitionArgs implements TransitionRequest {
  @Field(() => ID, { description: "The record's id." })
  id!: string;

  @Field(() => String, { description: "The workflow's name." })
  workflow!: string;

  @Field(() => String, { description: "The transition's name." })
  transition!: string;

  @Field(() => Int, { nullable: true, description: VERSION_ARG.description })
  expectedVersion?: number | null;
}
