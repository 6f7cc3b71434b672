import "reflect-metadata";
import type { GraphQLResolveInfo } from "graphql";
import {
  Arg,
  type ClassType,
  createParameterDecorator,
  Extensions,
  Field,
  InputType,
  InterfaceType,
  Mutation,
  ObjectType,
  Query,
  registerEnumType,
  Resolver,
  type ResolverData,
} from "type-graphql";
import type { Context } from "./context.js";
import { whileBuilding } from "./entities/registry.js";
import { Guard, type OperationRule, type Rule } from "./guards.js";

// TypeGraphQL's decorators, applied by function, for the types that derive from an entity's declaration.

export type TypeThunk = NonNullable<Parameters<typeof Query>[0]>;

export interface InputSpec {
  name: string;
  type: TypeThunk;
  description: string;
  nullable?: boolean;
}

export interface OutputSpec<Source = never> extends InputSpec {
  args?: readonly InputSpec[];
  /**
   * Used directly as the field's resolver, because TypeGraphQL's middleware would cost more than the field itself. By
   * default the property of the same name is read.
   */
  read?: (source: Source, args: never, context: Context, info: GraphQLResolveInfo) => unknown;
  rule?: Rule;
  /**
   * The one record field that `read` uses, or COUNT, CURSOR or MORE, so that other columns need not be loaded. By default the
   * whole record is loaded, with its relationship to the viewer.
   */
  needs?: string;
}

export interface OperationSpec extends InputSpec {
  kind: "query" | "mutation";
  rule: OperationRule;
  args: readonly InputSpec[];
  resolve: (context: Context, args: never, info: GraphQLResolveInfo) => unknown;
}

function classNamed(name: string): ClassType {
  const { [name]: target = class {} } = { [name]: class {} };
  return target;
}

function classWith(name: string, fields: readonly OutputSpec[], target = classNamed(name)): ClassType {
  for (const { name: key, type, description, nullable, args = [], read, rule, needs } of fields) {
    Field(type, { description, nullable })(target.prototype, key);
    Extensions({ read, rule, needs })(target.prototype, key);
    declareArgs(target, key, args, 0);
  }
  return target;
}

function declareArgs(target: ClassType, key: string, args: readonly InputSpec[], offset: number): void {
  for (const [index, { name, type, description, nullable }] of args.entries()) {
    Arg(name, whileBuilding(type), { description, nullable })(target.prototype, key, offset + index);
  }
}

export function objectType<Source>(
  name: string,
  description: string,
  fields: readonly OutputSpec<Source>[],
  interfaces: ClassType[] = [],
  knownClass?: ClassType,
): ClassType {
  const target = classWith(name, fields, knownClass);
  ObjectType(name, { description, implements: interfaces, simpleResolvers: true })(target);
  return target;
}

export function interfaceType<Source>(
  name: string,
  description: string,
  fields: readonly OutputSpec<Source>[],
  interfaces: ClassType[] = [],
): ClassType {
  const target = classWith(name, fields);
  // Otherwise a schema would take in the entities of every other server in this process.
  InterfaceType(name, { description, implements: interfaces, autoRegisterImplementations: false })(target);
  return target;
}

export function inputType(name: string, description: string, fields: readonly InputSpec[]): ClassType {
  const target = classWith(name, fields);
  InputType(name, { description })(target);
  return target;
}

/** `values` maps each name to its description. In code an entry is its name, or what `valueOf` gives. */
export function enumType<Name extends string>(
  name: string,
  description: string,
  values: Record<Name, string>,
  valueOf: (name: Name) => string = (key) => key,
): object {
  const entries = Object.entries(values) as [Name, string][];
  const target = Object.fromEntries(entries.map(([key]) => [key, valueOf(key)]));
  const valuesConfig = Object.fromEntries(entries.map(([key, text]) => [key, { description: text }]));
  registerEnumType(target, { name, description, valuesConfig });
  return target;
}

export function resolverFor(name: string, operations: readonly OperationSpec[]): object {
  const target = classWith(name, []);
  const prototype = target.prototype as Record<string, unknown>;
  for (const { kind, name: key, type, description, nullable, rule, args, resolve } of operations) {
    prototype[key] = (call: ResolverData<Context>): unknown => resolve(call.context, call.args as never, call.info);
    createParameterDecorator((call) => call)(prototype, key, 0);
    declareArgs(target, key, args, 1);
    Guard(rule)(prototype, key, {});
    (kind === "query" ? Query : Mutation)(type, { description, nullable })(prototype, key, {});
  }
  Resolver()(target);
  return new target();
}
