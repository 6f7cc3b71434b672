import { resolverFor } from "../../graphql/declare.js";
import type { Feature } from "../../graphql/feature.js";
import { EntityDefinitionResolver } from "./definition-resolver.js";
import { customRecordOperations } from "./record-operations.js";
import { declareCustomRecordTypes } from "./record-types.js";

export const customEntities: Feature = {
  resolvers: [new EntityDefinitionResolver(), resolverFor("CustomRecordResolver", customRecordOperations)],
  declareCustomRecord: declareCustomRecordTypes,
};
