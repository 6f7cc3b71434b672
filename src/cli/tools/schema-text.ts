import { printSchema } from "graphql";
import { Database } from "../../database/database.js";
import type { Feature } from "../../graphql/feature.js";
import { buildApi } from "../../graphql/schema.js";
import { DEFAULT_RECORD_LIMITS } from "../../records/limits.js";
import { newPlanning } from "../../records/paging/planning.js";
import { Records } from "../../records/records.js";
import { readConfig } from "../../server/config.js";
import { BUILT_IN_ENTITIES, createFeatures } from "../../server/features.js";

/** The pool connects only when it is used, so this needs no database. */
export function builtInFeatures(): Feature[] {
  const database = new Database({ url: "" });
  const settings = { limits: DEFAULT_RECORD_LIMITS, ...newPlanning(database) };
  return createFeatures(new Records(database, BUILT_IN_ENTITIES, settings), readConfig({})).features;
}

export const schemaText = (): string => `${printSchema(buildApi(builtInFeatures()))}\n`;
