import { resolverFor } from "../graphql/declare.js";
import { CUSTOM_RECORD, registerTypes } from "../graphql/entities/registry.js";
import type { Feature } from "../graphql/feature.js";
import { EntityDefinitionResolver } from "./definition-resolver.js";
import { customRecordOperations } from "./record-operations.js";
import { declareCustomRecordTypes } from "./record-types.js";

export const customEntities: Feature = {
  resolvers: [new EntityDefinitionResolver(), resolverFor("CustomRecordResolver", customRecordOperations)],
  declareCustomRecord: (added) => registerTypes(CUSTOM_RECORD, customEntities, () => declareCustomRecordTypes(added)),
};
