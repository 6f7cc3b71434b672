import { type GraphQLNamedType, type GraphQLSchema, isAbstractType, isObjectType } from "graphql";

/** Whether it is the object type of an entity's records. */
export const isRecordType = (type: unknown): boolean =>
  isObjectType(type) && type.getInterfaces().some(({ name }) => name === "EntityRecord");

/** Whether a value of this type can be a record. */
export const holdsRecords = (schema: GraphQLSchema, type: GraphQLNamedType): boolean =>
  isAbstractType(type) ? schema.getPossibleTypes(type).some(isRecordType) : isRecordType(type);
