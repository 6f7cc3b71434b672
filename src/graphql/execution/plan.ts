import {
  defaultFieldResolver,
  type FieldNode,
  getArgumentValues,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLLeafType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isLeafType,
} from "graphql";
import { collectFields, collectSubfields } from "graphql/execution/collectFields.js";
import { getFieldDef } from "graphql/execution/execute.js";

/** What all fields of one request have in common. */
export type Operation = Pick<GraphQLResolveInfo, "schema" | "operation" | "fragments" | "variableValues">;

/** An output type, taken apart once. Exactly one of `leaf`, `item` and `composite` is set. */
export interface Shape {
  isRequired: boolean;
  leaf: GraphQLLeafType | undefined;
  item: Shape | undefined;
  composite: GraphQLObjectType | GraphQLAbstractType | undefined;
}

const shapes = new WeakMap<GraphQLOutputType, Shape>();

function shapeOf(whole: GraphQLOutputType): Shape {
  let shape = shapes.get(whole);
  if (shape) return shape;
  const type = whole instanceof GraphQLNonNull ? (whole.ofType as Exclude<typeof whole, GraphQLNonNull<never>>) : whole;
  shape = { isRequired: type !== whole, leaf: undefined, item: undefined, composite: undefined };
  if (type instanceof GraphQLList) shape.item = shapeOf(type.ofType);
  else if (isLeafType(type)) shape.leaf = type;
  else shape.composite = type as Shape["composite"];
  shapes.set(whole, shape);
  return shape;
}

/**
 * One selected field, with everything about it that is the same for every row. Its subfields are planned when the first
 * value needs them. execute.ts explains how plans are used.
 */
export class FieldPlan {
  readonly shape: Shape;
  /** Its path has no list indexes, since all rows share it. */
  readonly info: GraphQLResolveInfo;
  private readonly resolver: GraphQLFieldResolver<unknown, unknown>;
  private args: Record<string, unknown> | undefined;
  private below: Map<unknown, FieldPlan[]> | undefined;

  constructor(
    readonly key: string,
    private readonly nodes: readonly [FieldNode, ...FieldNode[]],
    private readonly definition: GraphQLField<unknown, unknown>,
    parentType: GraphQLObjectType,
    { schema, operation, fragments, variableValues }: Operation,
    parent?: FieldPlan,
  ) {
    this.shape = shapeOf(definition.type);
    this.resolver = definition.resolve ?? defaultFieldResolver;
    this.args = definition.args.length === 0 ? NO_ARGS : undefined;
    this.info = {
      fieldName: definition.name,
      fieldNodes: nodes,
      returnType: definition.type,
      parentType,
      path: { prev: parent?.info.path, key, typename: parentType.name },
      rootValue: undefined,
      schema,
      operation,
      fragments,
      variableValues,
    };
  }

  resolve(source: unknown, context: unknown): unknown {
    this.args ??= getArgumentValues(this.definition, this.nodes[0], this.info.variableValues);
    return this.resolver(source, this.args, context, this.info);
  }

  /** The fields to read from one of this field's values. */
  fieldsOf(value: unknown, declared: GraphQLObjectType | GraphQLAbstractType, context: unknown): FieldPlan[] {
    const name =
      declared instanceof GraphQLObjectType
        ? declared.name
        : declared.resolveType?.(value, context, this.info, declared);
    let fields = (this.below ??= new Map<unknown, FieldPlan[]>()).get(name);
    if (!fields) this.below.set(name, (fields = this.planBelow(declared, name)));
    return fields;
  }

  private planBelow(declared: GraphQLObjectType | GraphQLAbstractType, name: unknown): FieldPlan[] {
    const { schema, fragments, variableValues } = this.info;
    const type = typeof name === "string" ? schema.getType(name) : undefined;
    const fits =
      type instanceof GraphQLObjectType && (declared instanceof GraphQLObjectType || schema.isSubType(declared, type));
    if (!fits) throw new Error(`${declared.name} must resolve at once to the name of one of its object types.`);
    return plansOf(collectSubfields(schema, fragments, variableValues, type, this.nodes), type, this.info, this);
  }
}

const NO_ARGS = Object.freeze({});

export function planRoot(request: Operation, type: GraphQLObjectType): FieldPlan[] {
  const { schema, fragments, variableValues, operation } = request;
  return plansOf(collectFields(schema, fragments, variableValues, type, operation.selectionSet), type, request);
}

function plansOf(
  collected: Map<string, readonly FieldNode[]>,
  type: GraphQLObjectType,
  request: Operation,
  parent?: FieldPlan,
): FieldPlan[] {
  const plans: FieldPlan[] = [];
  for (const [key, nodes] of collected as Map<string, [FieldNode, ...FieldNode[]]>) {
    const definition = getFieldDef(request.schema, type, nodes[0]);
    if (definition) plans.push(new FieldPlan(key, nodes, definition, type, request, parent));
  }
  return plans;
}
