import { printSchema } from "graphql";
import { Database } from "../../database/database.js";
import type { Feature } from "../../graphql/feature.js";
import { buildApi } from "../../graphql/schema.js";
import { DEFAULT_RECORD_LIMITS } from "../../records/limits.js";
import { DEFAULT_TUNING } from "../../records/paging/tuning.js";
import { Records } from "../../records/records.js";
import { readConfig } from "../../server/config.js";
import { BUILT_IN_ENTITIES, createFeatures } from "../../server/features.js";

/** The pool connects only when it is used, so this needs no database. */
export function builtInFeatures(): Feature[] {
  const settings = { limits: DEFAULT_RECORD_LIMITS, tuning: DEFAULT_TUNING };
  return createFeatures(new Records(new Database({ url: "" }), BUILT_IN_ENTITIES, settings), readConfig({})).features;
}

export const schemaText = (): string => `${printSchema(buildApi(builtInFeatures()))}\n`;
