import {
  defaultFieldResolver,
  getNamedType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isLeafType,
  isObjectType,
} from "graphql";
import { CAPABILITIES, type Capability } from "../access/permissions.js";
import { requireCapability } from "../records/capabilities.js";
import type { Context } from "./context.js";
import type { Rule } from "./guards.js";
import { objectTypesOf } from "./object-types.js";

type Resolver = GraphQLFieldResolver<unknown, Context>;

const RULES: readonly unknown[] = ["public", "signed in", "through the store", ...CAPABILITIES] satisfies Rule[];
const isCapability = (rule: unknown): rule is Capability => CAPABILITIES.some((known) => known === rule);

/**
 * Makes every rule in the schema hold, or throws where it cannot. A guard's middleware is not enough: TypeGraphQL runs
 * none for a field with `read` or `simpleResolvers`, nor before a subscription starts.
 */
export function enforceRules(schema: GraphQLSchema): void {
  const faults = misplacedRules(schema);
  if (faults.length > 0) throw new Error(`An access rule would have no effect. ${faults.join(" ")}`);
  for (const type of objectTypesOf(schema)) {
    for (const field of Object.values(type.getFields())) {
      // A field obeys the rules that its interfaces give it, even where its type declares it anew.
      const rules = [type, ...type.getInterfaces()].map((owner) => owner.getFields()[field.name]?.extensions.rule);
      const capabilities = rules.filter(isCapability);
      if (capabilities.length === 0 && !rules.includes("signed in")) continue;
      if (field.subscribe) field.subscribe = checked(field.subscribe, capabilities);
      // An operation's own guard also notes a refusal in the history.
      if (!isOperation(schema, type)) field.resolve = checked(field.resolve ?? defaultFieldResolver, capabilities);
    }
  }
}

function checked(resolve: Resolver, capabilities: readonly Capability[]): Resolver {
  return async (source, args, context, info): Promise<unknown> => {
    await context.signIn();
    for (const capability of capabilities) requireCapability(context.viewer, capability);
    return resolve(source, args, context, info);
  };
}

const isOperation = (schema: GraphQLSchema, type: unknown): boolean =>
  type === schema.getQueryType() || type === schema.getMutationType() || type === schema.getSubscriptionType();

function misplacedRules(schema: GraphQLSchema): string[] {
  const faults: string[] = [];
  const refuse = (place: string, { extensions }: { extensions: Readonly<Record<string, unknown>> }): void => {
    if (extensions.rule !== undefined) faults.push(`${place}: put the rule on an operation or an output field.`);
  };
  for (const type of Object.values(schema.getTypeMap()).filter((named) => !isIntrospectionType(named))) {
    refuse(type.name, type);
    if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) refuse(`${type.name}.${field.name}`, field);
    } else if (isObjectType(type) || isInterfaceType(type)) {
      for (const field of Object.values(type.getFields())) {
        for (const argument of field.args) refuse(`${type.name}.${field.name}(${argument.name}:)`, argument);
        const fault = faultOf(field, isOperation(schema, type));
        if (fault) faults.push(`${type.name}.${field.name}: ${fault}`);
      }
    }
  }
  return faults;
}

function faultOf({ type, extensions }: GraphQLField<unknown, unknown>, isTopField: boolean): string | undefined {
  const { rule, hasGuard, read } = extensions;
  if (rule === undefined) return undefined;
  if (!RULES.includes(rule)) return `there is no rule or capability ${JSON.stringify(rule)}.`;
  if (isTopField && (!hasGuard || read)) return "an operation takes @Public, @SignedIn or @Requires.";
  if (rule === "through the store" && isLeafType(getNamedType(type))) return "it leads to no records.";
  return undefined;
}
