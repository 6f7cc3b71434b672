import { resolverFor } from "../../graphql/declare.js";
import type { Feature } from "../../graphql/feature.js";
import { customBulkOperations } from "./bulk-operations.js";
import { type BuildIndexes, EntityDefinitionResolver } from "./definition-resolver.js";
import { customRecordOperations } from "./record-operations.js";
import { declareCustomRecordTypes } from "./record-types.js";

const recordResolver = resolverFor("CustomRecordResolver", [...customRecordOperations, ...customBulkOperations]);

export function customEntities(buildIndexes: BuildIndexes): Feature {
  return {
    resolvers: [new EntityDefinitionResolver(buildIndexes), recordResolver],
    declareCustomRecord: declareCustomRecordTypes,
  };
}
