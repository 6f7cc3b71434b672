import type { GraphQLSchema } from "graphql";
import type { Logger } from "pino";
import type { Queryable } from "../database/database.js";
import { displacedNames } from "../graphql/entities/registry.js";
import { Catalog } from "../records/entities/catalog.js";
import type { Entity } from "../records/entities/entity.js";
import { displacedIn } from "../records/entities/newcomers.js";

export async function logDisplaced(
  db: Queryable,
  declared: readonly Entity[],
  schema: GraphQLSchema,
  log: Logger,
): Promise<void> {
  const displaced = [...displacedIn((await Catalog.load(db, declared)).entities), ...displacedNames(schema)];
  if (displaced.length === 0) return;
  log.info(`Your own entities keep their names, so Ambit's go by others here: ${displaced.join(", ")}.`);
}
