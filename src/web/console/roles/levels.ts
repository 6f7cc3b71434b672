import type { AccessLevel, Action, WholeRoleFragment, WorkflowAction } from "../generated/graphql.js";

export const RISING_LEVELS: readonly AccessLevel[] = [
  "NONE",
  "USER",
  "BUSINESS_UNIT",
  "DIVISION",
  "ORGANIZATION",
  "GLOBAL",
];

/** What one level is for. `part` is a field or a transition, or null for the entity or the workflow itself. */
export type Target = [kind: "entity" | "workflow", name: string, part: string | null, action: Action | WorkflowAction];

export const keyOf = (...target: Target): string => JSON.stringify(target);
export const targetOf = (key: string): Target => JSON.parse(key) as Target;

export type LevelLists = Pick<WholeRoleFragment, "permissions" | "workflowPermissions">;

/** A role's levels, each after its `keyOf`. */
export const levelsOf = ({ permissions, workflowPermissions }: LevelLists): [string, AccessLevel][] => [
  ...permissions.map(({ entity, field, action, level }): [string, AccessLevel] => [
    keyOf("entity", entity, field ?? null, action),
    level,
  ]),
  ...workflowPermissions.map(({ workflow, transition, action, level }): [string, AccessLevel] => [
    keyOf("workflow", workflow, transition ?? null, action),
    level,
  ]),
];
