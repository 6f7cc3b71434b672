import type { FastifyBaseLogger } from "fastify";
import type { GraphQLSchema } from "graphql";
import { CUSTOM_RECORD, typeNamesOf } from "../graphql/entities/registry.js";
import type { RunTime } from "../graphql/entities/run-time.js";

/** Builds the schema for signed-in requests, and logs which custom entities have no types in it. */
export function runTimeSchema(
  build: (runTime: RunTime) => GraphQLSchema,
  runTime: RunTime,
  log: FastifyBaseLogger,
): GraphQLSchema {
  try {
    const schema = build(runTime);
    const names = runTime.catalog.definitions.entities.map(({ name }) => name);
    const untyped = names.filter((name) => name === CUSTOM_RECORD || !typeNamesOf(schema, name));
    if (untyped.length > 0) {
      log.info(`Only customRecords serves ${untyped.join(", ")}: a GraphQL name is taken, or there are no fields.`);
    }
    return schema;
  } catch (err) {
    // Otherwise no signed-in request would work, not even the one that takes the definition back.
    log.error({ err }, "cannot build the GraphQL types of the run-time entities and fields");
    return runTime.declared;
  }
}
