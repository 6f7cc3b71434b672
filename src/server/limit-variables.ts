import { z } from "zod";
import { DEFAULT_RECORD_LIMITS } from "../records/limits.js";
import { wholeNumber } from "../features/variables.js";
import type { QueryLimits } from "../graphql/limits/limits.js";

export const limitVariables = z.object({
  AMBIT_MAX_BODY_BYTES: wholeNumber(1024 * 1024),
  AMBIT_MAX_TOKENS: wholeNumber(15_000),
  AMBIT_MAX_DEPTH: wholeNumber(20, 1, 200),
  AMBIT_MAX_ALIASES: wholeNumber(200, 0),
  AMBIT_MAX_NODES: wholeNumber(500_000),
  AMBIT_MAX_ANSWER_BYTES: wholeNumber(DEFAULT_RECORD_LIMITS.maxAnswerBytes),
  AMBIT_MAX_PAGE_SIZE: wholeNumber(DEFAULT_RECORD_LIMITS.maxPageSize),
  AMBIT_MAX_OFFSET: wholeNumber(DEFAULT_RECORD_LIMITS.maxOffset, 0),
  AMBIT_MAX_GROUPS: wholeNumber(DEFAULT_RECORD_LIMITS.maxGroups),
  AMBIT_MAX_FILTER_DEPTH: wholeNumber(DEFAULT_RECORD_LIMITS.maxFilterDepth, 1, 100),
  AMBIT_MAX_LIST_LENGTH: wholeNumber(DEFAULT_RECORD_LIMITS.maxListLength, 1, 20_000),
  AMBIT_MAX_TEXT_LENGTH: wholeNumber(DEFAULT_RECORD_LIMITS.maxTextLength),
});

export function limitsOf(config: z.infer<typeof limitVariables>): QueryLimits {
  return {
    ...DEFAULT_RECORD_LIMITS,
    maxTokens: config.AMBIT_MAX_TOKENS,
    maxDepth: config.AMBIT_MAX_DEPTH,
    maxAliases: config.AMBIT_MAX_ALIASES,
    maxNodes: config.AMBIT_MAX_NODES,
    maxAnswerBytes: config.AMBIT_MAX_ANSWER_BYTES,
    maxPageSize: config.AMBIT_MAX_PAGE_SIZE,
    maxOffset: config.AMBIT_MAX_OFFSET,
    maxGroups: config.AMBIT_MAX_GROUPS,
    maxFilterDepth: config.AMBIT_MAX_FILTER_DEPTH,
    maxListLength: config.AMBIT_MAX_LIST_LENGTH,
    maxTextLength: config.AMBIT_MAX_TEXT_LENGTH,
  };
}
