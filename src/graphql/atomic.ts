import {
  defaultFieldResolver,
  DirectiveLocation,
  getArgumentValues,
  GraphQLDirective,
  type GraphQLField,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  locatedError,
  responsePathAsArray,
} from "graphql";
import { collectFields } from "graphql/execution/collectFields.js";
import type { Context } from "./context.js";

export const AtomicDirective = new GraphQLDirective({
  name: "atomic",
  description:
    "Runs the operation's mutations in one transaction: if one fails, none takes effect. " +
    "Their payloads are read after the commit.",
  locations: [DirectiveLocation.MUTATION],
});

type Mutations = ReadonlyMap<string, GraphQLField<unknown, unknown>>;
type Payloads = ReadonlyMap<string | number, unknown>;

/**
 * Makes the first mutation of an `@atomic` operation run them all, and each of the others hand over its finished
 * payload. Since that happens inside a resolver, it works under any executor, and the transaction can start again after
 * a deadlock without the executor knowing. Nor are locks held while the payloads are read.
 */
export function supportAtomic(schema: GraphQLSchema): void {
  const fields = Object.values(schema.getMutationType()?.getFields() ?? {});
  const unwrapped: Mutations = new Map(fields.map((field) => [field.name, { ...field }]));
  // An executor makes one object of variables for each execution, so that object stands for the execution here.
  const executions = new WeakMap<object, Promise<Payloads>>();
  for (const field of fields) {
    const { resolve = defaultFieldResolver } = field;
    field.resolve = (source, args, context: Context, info): unknown => {
      const isAtomic = info.operation.directives?.some(({ name }) => name.value === AtomicDirective.name);
      if (!isAtomic || info.path.prev) return resolve(source, args, context, info);
      const payloads = executions.get(info.variableValues) ?? runAll(unwrapped, source, context, info);
      executions.set(info.variableValues, payloads);
      return payloads.then((all) => all.get(info.path.key));
    };
  }
}

async function runAll(
  mutations: Mutations,
  source: unknown,
  context: Context,
  first: GraphQLResolveInfo,
): Promise<Payloads> {
  const { schema, fragments, variableValues, parentType, operation } = first;
  const selected = collectFields(schema, fragments, variableValues, parentType, operation.selectionSet);
  let info = first;
  try {
    return await context.atomically(async () => {
      const payloads = new Map<string, unknown>();
      for (const [key, fieldNodes] of selected) {
        const [node] = fieldNodes;
        const field = node && mutations.get(node.name.value);
        if (!field) continue; // It is `__typename`.
        const { name: fieldName, type: returnType, resolve = defaultFieldResolver } = field;
        info = { ...first, fieldName, fieldNodes, returnType, path: { ...first.path, key } };
        const payload: unknown = await resolve(source, getArgumentValues(field, node, variableValues), context, info);
        if (payload instanceof Error) throw payload;
        payloads.set(key, payload);
      }
      return payloads;
    });
  } catch (error) {
    // The executor would otherwise give the error the path of the first mutation.
    throw locatedError(error, info.fieldNodes, responsePathAsArray(info.path));
  }
}
