import {
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isObjectType,
  type OperationDefinitionNode,
  visit,
} from "graphql";
import type { SelectedFields } from "../records/sql/projection.js";

/** By name, for each field of a record: the one column that it reads, or null if it may need the whole record. */
type Needs = Map<string, string | null>;

const needsBySchema = new WeakMap<GraphQLSchema, Needs>();
const wantedByOperation = new WeakMap<OperationDefinitionNode, SelectedFields | undefined>();

/**
 * The columns that the operation might read, or undefined if it may need whole records. Fields are matched by name
 * alone, whatever their type, so this may include too many columns but never too few.
 */
export function wantedBy({ schema, operation, fragments }: GraphQLResolveInfo): SelectedFields | undefined {
  if (wantedByOperation.has(operation)) return wantedByOperation.get(operation);
  const needs = needsBySchema.get(schema) ?? needsOf(schema);
  const columns = new Set<string | null | undefined>();
  for (const definition of [operation, ...Object.values(fragments)]) {
    visit(definition, { Field: ({ name }) => void columns.add(needs.get(name.value)) });
  }
  const wanted = columns.has(null) ? undefined : new Set([...columns].filter((column) => column != null));
  wantedByOperation.set(operation, wanted);
  return wanted;
}

function needsOf(schema: GraphQLSchema): Needs {
  const needs: Needs = new Map();
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    const isRecord = type.getInterfaces().some(({ name }) => name === "EntityRecord");
    for (const { name, extensions } of Object.values(type.getFields())) {
      const column = typeof extensions.needs === "string" ? extensions.needs : null;
      if (column === null && !isRecord) continue;
      needs.set(name, needs.has(name) && needs.get(name) !== column ? null : column);
    }
  }
  needsBySchema.set(schema, needs);
  return needs;
}
