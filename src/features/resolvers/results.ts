import {
  getNullableType,
  type GraphQLNamedType,
  type GraphQLOutputType,
  type GraphQLSchema,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
} from "graphql";
import { Reference } from "@mikro-orm/core";
import { notFound } from "../../errors.js";
import type { Context } from "../../graphql/context.js";
import { isRecordType } from "../../graphql/entities/holds-records.js";
import { typeNamesOf } from "../../graphql/entities/registry.js";
import { entityOf, isLoadedRecord } from "../entity-manager/index.js";

const HIDDEN = Symbol("hidden");

/**
 * Replaces each record in a resolver's result with the same record as the viewer sees it now. Only its id is used, so
 * nothing that was loaded under an elevation can reach the answer. A hidden record is null, or is left out of its list.
 */
export async function readAgain(
  value: unknown,
  type: GraphQLOutputType,
  schema: GraphQLSchema,
  context: Context,
): Promise<unknown> {
  const result = await visible(value, type, schema, context);
  if (result !== HIDDEN) return result;
  if (isNonNullType(type)) throw notFound("record");
  return null;
}

async function visible(
  given: unknown,
  wrapped: GraphQLOutputType,
  schema: GraphQLSchema,
  context: Context,
): Promise<unknown> {
  const value: unknown = Reference.unwrapReference((await given) as object);
  const type = getNullableType(wrapped);
  if (typeof value !== "object" || value === null || isLeafType(type)) {
    if (value != null && isRecordType(type)) throw new Error(`A field of type ${String(type)} must give a record.`);
    return value;
  }
  if (isListType(type)) {
    if (!(Symbol.iterator in value)) return value;
    const items = Array.from(value as Iterable<unknown>, (item) => visible(item, type.ofType, schema, context));
    return (await Promise.all(items)).filter((item) => item !== HIDDEN);
  }
  if (!isRecordType(type) && !isLoadedRecord(value)) return value;

  const { id } = value as { id?: unknown };
  if (typeof id !== "string") throw new Error(`A field of type ${type.name} gave a record that has not been stored.`);
  await context.signIn();
  const record = await context.store.find(id);
  if (!record) return HIDDEN;
  const recordType = typeNamesOf(schema, record.entity.key)?.record;
  if (possibleTypes(schema, type).some(({ name }) => name === recordType)) return record;
  if (isRecordType(type)) throw new Error(`A field of type ${type.name} gave a record of ${record.entity.name}.`);
  // The resolver's own object type reads the record's properties.
  return (await entityOf(record)) ?? HIDDEN;
}

const possibleTypes = (schema: GraphQLSchema, type: GraphQLNamedType): readonly GraphQLNamedType[] =>
  isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
