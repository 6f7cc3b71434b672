import {
  defaultFieldResolver,
  getNamedType,
  type GraphQLField,
  type GraphQLFieldResolver,
  isLeafType,
  isNonNullType,
} from "graphql";
import type { ResolverData } from "type-graphql";
import type { Capability } from "../../access/permissions.js";
import { AmbitError, notFound } from "../../errors.js";
import type { Context } from "../../graphql/context.js";
import { guardMiddleware } from "../../graphql/guards.js";
import { requireCapability } from "../../records/capabilities.js";
import type { Store } from "../../records/store.js";
import { VisibleRecord } from "../../records/visible-record.js";
import { entityOf, readEntities, writeEntities } from "../entity-manager/index.js";
import { allowsOn, isAboutParent, requireAction } from "./action-check.js";
import { anonymousContext, signedInContext } from "./context.js";
import type { ActionCheck } from "./guards.js";
import { readAgain } from "./results.js";

type Field = GraphQLField<unknown, Context>;
type Call = ResolverData<Context>;

/** All of a field's guards together. */
export interface Requirements {
  needsToken: boolean;
  capabilities: readonly Capability[];
  actions: readonly ActionCheck[];
}

/** For a field that only reads a property of its parent. */
export function wrapProperty(field: Field): void {
  if (isLeafType(getNamedType(field.type))) return;
  const { resolve = defaultFieldResolver } = field;
  field.resolve = (root, args, context, info) =>
    readAgain(resolve(root, args, context, info), field.type, info.schema, context);
}

/**
 * For a field that runs a resolver, middleware or a guard. In order: the guards, the resolver with its middleware and
 * the public context, the commit if it is a mutation, and the viewer's reading of the records in the result.
 */
export function wrapResolver(field: Field, requirements: Requirements, isMutation: boolean): void {
  const resolve = (field.resolve ?? defaultFieldResolver) as GraphQLFieldResolver<unknown, object>;
  const { needsToken, capabilities, actions } = requirements;
  const guard = guardMiddleware(needsToken ? "signed in" : "public");

  const run = async ({ root, args, context, info }: Call): Promise<unknown> => {
    const store = root instanceof VisibleRecord ? root.store : await storeIfSignedIn(context);
    if (!store) return resolve(root, args, anonymousContext(), info);
    for (const capability of capabilities) requireCapability(store.viewer, capability);
    const check = async (judge: Store): Promise<void> => {
      for (const action of actions) await requireAction(action, judge, { parent: root, args, locks: isMutation });
    };
    if (isMutation) {
      const result = await context.records.write(store.viewer, async (writer) => {
        await check(writer.store);
        return writeEntities(writer, (em) => resolve(root, args, signedInContext(em, writer.viewer), info));
      });
      context.commits.confirm();
      return result;
    }

    // A computed field that is hidden on its record reads as null, like any other hidden field.
    const isHidden = actions.some((action) => isAboutParent(action, root) && !allowsOn(root, action));
    if (isHidden && !isNonNullType(field.type)) return null;
    await check(store);
    return readEntities(store, async (em) => {
      const parent: unknown = root instanceof VisibleRecord ? await entityOf(root) : root;
      if (parent === null) throw notFound("record");
      return resolve(parent, args, signedInContext(em, store.viewer), info);
    });
  };

  field.resolve = async (root, args: Call["args"], context, info): Promise<unknown> => {
    const call: Call = { root, args, context, info };
    // After a mutation the guard resets the context, so the result is read with the rights that hold after the commit.
    const result: unknown = await guard(call, () => run(call));
    return readAgain(result, field.type, info.schema, context);
  };
}

/** A public operation also serves a caller whose token has expired. */
async function storeIfSignedIn(context: Context): Promise<Store | undefined> {
  try {
    await context.signIn();
    return context.store;
  } catch (error) {
    if (error instanceof AmbitError && error.code === "UNAUTHENTICATED") return undefined;
    throw error;
  }
}
