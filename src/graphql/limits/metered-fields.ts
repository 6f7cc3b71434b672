import {
  defaultFieldResolver,
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isLeafType,
  isListType,
  Kind,
  type SelectionSetNode,
} from "graphql";
import { COUNT, CURSOR } from "../../records/sql/projection.js";
import type { Context } from "../context.js";
import { objectTypesOf } from "../object-types.js";
import { JsonScalar } from "../scalars.js";
import {
  type AnswerBudget,
  ENTRY_BYTES,
  ERROR_BYTES,
  heapBytes,
  RELATION_BYTES,
  VALUE_BYTES,
} from "./answer-budget.js";

type Field = GraphQLField<unknown, Context>;
type Cost = (value: unknown, info: GraphQLResolveInfo) => number;

/**
 * Wraps the resolvers so that each charges its result to the request's AnswerBudget, under any executor. A record's
 * plain columns are most of an answer, so for speed they are not wrapped: their list is charged for them all at once.
 */
export function meterFields(schema: GraphQLSchema): void {
  for (const type of objectTypesOf(schema)) {
    for (const field of Object.values(type.getFields())) {
      const { needs, rule } = field.extensions;
      const isColumn =
        isLeafType(getNullableType(field.type)) && needs !== undefined && needs !== CURSOR && needs !== COUNT;
      if (!isColumn || rule !== undefined) meter(field, costOf(field));
    }
  }
}

function meter(field: Field, cost: Cost): void {
  const { resolve = defaultFieldResolver } = field;
  const pay = (budget: AnswerBudget, value: unknown, info: GraphQLResolveInfo): unknown => {
    if (value != null) budget.spend(cost(value, info));
    return value;
  };
  field.resolve = (source, args, context, info): unknown => {
    const { budget } = context;
    budget.check();
    try {
      const value = resolve(source, args, context, info);
      if (!(value instanceof Promise)) return pay(budget, value, info);
      return value.then(
        (settled) => pay(budget, settled, info),
        (error: unknown) => fail(budget, error),
      );
    } catch (error) {
      return fail(budget, error);
    }
  };
}

function fail(budget: AnswerBudget, error: unknown): never {
  budget.spend(ERROR_BYTES);
  throw error;
}

function costOf({ type }: Field): Cost {
  const named = getNamedType(type);
  if (isListType(getNullableType(type))) {
    return (items, info) => (Array.isArray(items) ? items.length * entryBytes(info) : 0);
  }
  // The strings in a JSON value were already counted when their row arrived from the database.
  if (named === JsonScalar)
    return (value) => (typeof value === "object" ? Object.keys(value!).length * VALUE_BYTES : 0);
  return isLeafType(named) ? heapBytes : () => 0;
}

const selectionBytes = new WeakMap<SelectionSetNode, number>();

/** Estimates the memory for one list entry and all that is selected in it. A nested list counts as one entry. */
function entryBytes({ fieldNodes, fragments }: GraphQLResolveInfo): number {
  // An edge already holds its node, so `node` needs no promise and costs less than a relation.
  const ofField = ({ name, selectionSet }: FieldNode): number =>
    selectionSet ? (name.value === "node" ? ENTRY_BYTES : RELATION_BYTES) + ofSet(selectionSet) : VALUE_BYTES;
  const ofSet = (set: SelectionSetNode): number => {
    let bytes = selectionBytes.get(set);
    if (bytes !== undefined) return bytes;
    bytes = 0;
    for (const selection of set.selections) {
      if (selection.kind === Kind.FIELD) bytes += ofField(selection);
      else if (selection.kind === Kind.INLINE_FRAGMENT) bytes += ofSet(selection.selectionSet);
      else bytes += ofSet(fragments[selection.name.value]!.selectionSet);
    }
    selectionBytes.set(set, bytes);
    return bytes;
  };
  return fieldNodes.reduce((sum, { selectionSet: set }) => sum + (set ? ENTRY_BYTES + ofSet(set) : VALUE_BYTES), 0);
}
