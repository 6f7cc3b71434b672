import { Arg, Args, Ctx, Mutation, Query, Resolver } from "type-graphql";
import { isNothing } from "../../access/scope.js";
import type { Context, Payload } from "../../graphql/context.js";
import { RecordPayload } from "../../graphql/entities/record-interface.js";
import type { Feature, RecordField } from "../../graphql/feature.js";
import { Requires, SignedIn } from "../../graphql/guards.js";
import { redefine } from "../../graphql/redefine.js";
import { takesWorkflows } from "../../records/entities/entity.js";
import { createWorkflow, deleteWorkflow, updateWorkflow } from "./definitions.js";
import { performTransition, workflowStates } from "./transitions.js";
import {
  TransitionArgs,
  UpdateWorkflowInput,
  WorkflowPayload,
  WorkflowStateType,
  WorkflowSteps,
  WorkflowType,
} from "./types.js";

@Resolver()
class WorkflowResolver {
  @Requires("MANAGE_WORKFLOWS")
  @Query(() => [WorkflowType], { description: "All workflow definitions. Takes MANAGE_WORKFLOWS." })
  workflows(@Ctx() { viewer }: Context): readonly WorkflowType[] {
    return viewer.catalog.workflows;
  }

  @SignedIn()
  @Query(() => [WorkflowSteps], { description: "The workflows on which the viewer holds View, with their steps." })
  viewableWorkflows(@Ctx() { viewer: { catalog, policy } }: Context): WorkflowSteps[] {
    return catalog.entities.flatMap((entity) =>
      catalog
        .workflowsOf(entity)
        .filter(({ name }) => !isNothing(policy.workflow(entity, name, "VIEW")))
        .map(({ name, steps }) => ({ name, entity: entity.name, steps })),
    );
  }

  @Requires("MANAGE_WORKFLOWS")
  @Mutation(() => WorkflowPayload, { description: "Defines a workflow. Takes MANAGE_WORKFLOWS." })
  async createWorkflow(
    @Ctx() context: Context,
    @Arg("input", () => WorkflowType, { description: "The definition." }) input: WorkflowType,
  ): Promise<WorkflowPayload> {
    return { workflow: await redefine(context, "MANAGE_WORKFLOWS", (writer) => createWorkflow(writer, input)) };
  }

  @Requires("MANAGE_WORKFLOWS")
  @Mutation(() => WorkflowPayload, {
    description: "Changes a workflow's steps or transitions. Takes MANAGE_WORKFLOWS.",
  })
  async updateWorkflow(
    @Ctx() context: Context,
    @Arg("name", () => String, { description: "The workflow's name." }) name: string,
    @Arg("input", () => UpdateWorkflowInput, { description: "What to change." }) input: UpdateWorkflowInput,
  ): Promise<WorkflowPayload> {
    return { workflow: await redefine(context, "MANAGE_WORKFLOWS", (writer) => updateWorkflow(writer, name, input)) };
  }

  @Requires("MANAGE_WORKFLOWS")
  @Mutation(() => Boolean, {
    description: "Deletes a workflow, and every role's levels on it. Takes MANAGE_WORKFLOWS.",
  })
  async deleteWorkflow(
    @Ctx() context: Context,
    @Arg("name", () => String, { description: "The workflow's name." }) name: string,
    @Arg("confirmDataLoss", () => Boolean, {
      nullable: true,
      description: "Needed if a record is past the first step.",
    })
    confirmDataLoss?: boolean | null,
  ): Promise<boolean> {
    await redefine(context, "MANAGE_WORKFLOWS", (writer) => deleteWorkflow(writer, name, confirmDataLoss ?? false));
    return true;
  }

  @SignedIn()
  @Mutation(() => RecordPayload, {
    description: "Moves a record to another step. Takes Perform, and not Edit. From the wrong step it gives CONFLICT.",
  })
  async performTransition(@Ctx() context: Context, @Args(() => TransitionArgs) args: TransitionArgs): Promise<Payload> {
    const seen = await context.store.require(args.id);
    return context.changeRecord(args.id, (writer) => performTransition(writer, seen, args));
  }
}

const states: RecordField = {
  name: "workflows",
  type: () => [WorkflowStateType],
  description: "Where the record stands in each workflow that the viewer may view.",
  read: workflowStates,
};

export const workflows: Feature = {
  resolvers: [new WorkflowResolver()],
  recordFields: (entity) => (!entity || takesWorkflows(entity) ? [states] : []),
};
