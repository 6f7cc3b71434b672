import { GraphQLScalarType } from "graphql";
import type { Metadata } from "../../graphql/metadata.js";
import { DateScalar, DateTimeScalar, DecimalScalar, JsonScalar } from "../../graphql/scalars.js";
import { keyOfTypeClass } from "../../records/entities/entity-class.js";

type TypeEntry = Metadata["objectTypes" | "inputTypes" | "interfaceTypes" | "enums" | "unions"][number];
type Handler = Metadata["fieldResolvers"][number];

/** What some resolver classes declare, as entries of TypeGraphQL's metadata. */
export interface Declarations {
  queries: Metadata["queries"];
  mutations: Metadata["mutations"];
  fieldResolvers: Handler[];
  /** Every type that can be reached from them, except those of entities. */
  types: Set<TypeEntry>;
  /** The resolver classes, the classes of those types, and the classes that these extend. */
  classes: Set<object>;
}

/**
 * TypeGraphQL keeps the decorated classes of the whole process in one list, so the only way to tell which belong to
 * these resolvers is to follow their arguments and results.
 */
export function declarationsOf(
  resolvers: readonly object[],
  metadata: Metadata,
  entityKeys: ReadonlySet<string>,
): Declarations {
  const classes = new Set<object>();
  const types = new Set<TypeEntry>();
  const { objectTypes, inputTypes, interfaceTypes } = metadata;

  const visitType = (type: unknown): void => {
    const key = keyOfTypeClass(type);
    if (key !== undefined) {
      if (!entityKeys.has(key))
        throw new Error(`A resolver uses ${key}.type, but ${key} is not listed in \`entities\`.`);
      return;
    }
    refuseOtherCopy(type);
    refuseTakenScalar(type);
    if (typeof type === "function") return visitClass(type);
    for (const entry of metadata.enums) if (entry.enumObj === type) types.add(entry);
    const union = metadata.unions.find(({ symbol }) => symbol === type);
    if (!union || types.has(union)) return;
    types.add(union);
    union.getClassTypes().forEach(visitType);
  };

  const visitClass = (target: object): void => {
    if (classes.has(target) || target === Function.prototype) return;
    classes.add(target);
    const isOwn = (entry: { target: object }): boolean => entry.target === target;
    for (const entry of [...objectTypes, ...inputTypes, ...interfaceTypes].filter(isOwn)) types.add(entry);
    for (const { interfaceClasses } of [...objectTypes, ...interfaceTypes].filter(isOwn))
      interfaceClasses?.forEach(visitType);
    // TypeGraphQL adds the types that implement an interface to the schema by itself.
    for (const other of objectTypes)
      if (other.interfaceClasses?.some((used) => used === target)) visitClass(other.target);
    for (const field of metadata.fields.filter(isOwn)) visitType(field.getType());
    for (const handler of [...metadata.queries, ...metadata.mutations].filter(isOwn))
      visitType(handler.getReturnType());
    for (const handler of metadata.fieldResolvers.filter(isOwn).filter(isExternal)) {
      visitType(parentOf(handler, metadata));
      visitType(handler.getType?.());
    }
    for (const param of metadata.params.filter(isOwn)) {
      if (param.kind === "arg" || param.kind === "args") visitType(param.getType());
      if (param.kind === "custom") visitType(param.options.arg?.getType());
    }
    visitClass(Object.getPrototypeOf(target) as object);
  };

  for (const resolver of resolvers) visitClass(resolver.constructor);
  const own = <Entry extends { target: object }>(entries: Entry[]): Entry[] =>
    entries.filter(({ target }) => classes.has(target));
  return {
    queries: own(metadata.queries),
    mutations: own(metadata.mutations),
    fieldResolvers: own(metadata.fieldResolvers),
    types,
    classes,
  };
}

/** Whether it is a `@FieldResolver`, as opposed to a method or getter of an object type. */
export const isExternal = ({ kind }: Handler): boolean => kind === "external";

/** The class that `@Resolver(() => Parent)` names. */
export const parentOf = ({ target }: Handler, { resolverClasses }: Metadata): unknown =>
  resolverClasses.find((entry) => entry.target === target)?.getObjectType();

/** TypeGraphQL would only say that it cannot determine the type. */
function refuseOtherCopy(type: unknown): void {
  if (Object.prototype.toString.call(type) !== "[object GraphQLScalarType]" || type instanceof GraphQLScalarType)
    return;
  throw new Error(
    "Your resolvers and Ambit use different copies of the package graphql. " +
      "Install the versions that Ambit depends on, until `npm ls graphql type-graphql` shows one of each. " +
      "Under Vitest, also give graphql the alias that docs/extending.md describes.",
  );
}

/** graphql-js would only say that two types have the same name. */
function refuseTakenScalar(type: unknown): void {
  if (!(type instanceof GraphQLScalarType)) return;
  for (const [exported, scalar] of Object.entries({ DateScalar, DateTimeScalar, DecimalScalar, JsonScalar })) {
    if (type === scalar || type.name !== scalar.name) continue;
    throw new Error(`The schema has a scalar ${type.name} already. Import ${exported} from ambit in place of yours.`);
  }
}
