import { OperationTypeNode } from "graphql";
import { Extensions, type MiddlewareFn, type ResolverData, UseMiddleware } from "type-graphql";
import type { Capability } from "../access/permissions.js";
import { DatabaseUnavailable, OutcomeUnknown } from "../database/failures.js";
import { requireCapability } from "../records/capabilities.js";
import { AmbitError, type ErrorCode, limitExceeded } from "../errors.js";
import { isId } from "../records/ids.js";
import { refuseUnstorable } from "../records/values.js";
import { refuseIfViewingAs } from "../records/viewer/read-only.js";
import { writeHistory } from "../records/writes/history.js";
import type { Context } from "./context.js";

export type OperationRule = "public" | "signed in" | Capability;
export type Rule = OperationRule | "through the store";

/** Anyone may call this operation. */
export const Public = (): MethodDecorator => Guard("public");

/** This operation requires a valid token. The store then decides which records the caller may reach. */
export const SignedIn = (): MethodDecorator => Guard("signed in");

/** This operation requires a valid token and the capability. */
export const Requires = (capability: Capability): MethodDecorator => Guard(capability);

/** Declares that this field returns only records from a store, which has already checked access to them. */
export const ThroughStore = (): MethodDecorator & PropertyDecorator =>
  Extensions({ rule: "through the store" satisfies Rule });

export function Guard(rule: OperationRule): MethodDecorator {
  return (target, key, descriptor) => {
    // Plain JavaScript can put a guard on a class, where TypeGraphQL would ignore it.
    if (typeof target === "function") throw new Error(`Put the guard on each operation or field of ${target.name}.`);
    Extensions({ rule, hasGuard: true })(target, key, descriptor);
    UseMiddleware(guardMiddleware(rule))(target, key, descriptor);
  };
}

const REFUSALS: readonly ErrorCode[] = ["FORBIDDEN", "NOT_FOUND", "CONFLICT"];

export function guardMiddleware(rule: OperationRule): MiddlewareFn<Context> {
  return async (call, next): Promise<unknown> => {
    const { context, args, info } = call;
    const isMutation = info.parentType === info.schema.getMutationType();
    if (rule !== "public") await context.signIn();
    if (rule !== "public" && info.operation.operation === OperationTypeNode.QUERY) context.allowReplicas();
    try {
      if (isMutation && rule !== "public") refuseIfViewingAs(context.viewer);
      if (rule !== "public" && rule !== "signed in") requireCapability(context.viewer, rule);
      checkArguments(args, "", context.records.settings.limits.maxListLength);
      return (await next()) as unknown;
    } catch (error) {
      const isRefusal = error instanceof AmbitError && REFUSALS.includes(error.code);
      if (isRefusal && isMutation && rule !== "public") await noteRefusal(call, error);
      // A mutation may also read after its commit, and lose the database there.
      const isUncertain = isMutation && rule !== "public" && error instanceof DatabaseUnavailable;
      throw isUncertain ? new OutcomeUnknown(error.cause) : error;
    } finally {
      // A later mutation of the same request must obey what this one changed.
      if (isMutation) context.reset();
    }
  };
}

/** A role can list every action of every field of every entity, so its lists are bounded by the body's size alone. */
const UNBOUNDED_LISTS = ["permissions", "workflowPermissions"];

function checkArguments(value: unknown, name: string, maxListLength: number): void {
  if (typeof value === "string") refuseUnstorable(value, name);
  else if (Array.isArray(value)) {
    if (value.length > maxListLength && !UNBOUNDED_LISTS.includes(name)) {
      throw limitExceeded(`${name} may hold at most ${maxListLength} entries.`, name);
    }
    for (const [index, item] of value.entries()) {
      try {
        checkArguments(item, name, maxListLength);
      } catch (error) {
        throw name === "inputs" && error instanceof AmbitError ? error.atItem(name, index) : error;
      }
    }
  } else if (typeof value === "object" && value !== null) {
    for (const [key, item] of Object.entries(value)) {
      // A JSON scalar can have any keys, so keys are checked as well as values.
      refuseUnstorable(key, name);
      checkArguments(item, key, maxListLength);
    }
  }
}

/**
 * Records a refused mutation in the history. The message and the input are left out, because they may hold values that
 * a reader of the history may not see.
 */
function noteRefusal({ context, args, info }: ResolverData<Context>, { code, field }: AmbitError): Promise<void> {
  const { viewer, records } = context;
  const id: unknown = args.id;
  const entity = isId(id) ? viewer.catalog.entityOf(id) : undefined;
  const subject = entity && isId(id) ? { entity: entity.key, recordId: id } : {};
  const details = { operation: info.fieldName, code, field };
  return context.outsideTransaction(() =>
    writeHistory(records.database, viewer, [{ kind: "REFUSED", ...subject, details }]),
  );
}
