import { execute, type ExecutionResult } from "graphql";
import type { ReadyOperation } from "../limits/operations.js";

/** `event` is what a subscription's top field reads from. */
export type Executor = (
  operation: ReadyOperation,
  variables: Readonly<Record<string, unknown>> | null | undefined,
  context: unknown,
  event?: unknown,
) => Promise<ExecutionResult>;

/** Slower than `executeOperation`, but it is what other people's resolvers, plugins and tracing are written for. */
export const executeWithGraphqlJs: Executor = async (ready, variableValues, contextValue, rootValue) => {
  const { schema, document, operation } = ready;
  return execute({ schema, document, operationName: operation.name?.value, variableValues, contextValue, rootValue });
};

/** OpenTelemetry marks each function that it has replaced with one that records spans. */
export const isGraphqlJsTraced = (): boolean => "__wrapped" in execute;
