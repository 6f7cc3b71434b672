import type { RecordLimits } from "../../records/limits.js";

export interface QueryLimits extends RecordLimits {
  maxTokens: number;
  maxDepth: number;
  maxAliases: number;
  maxNodes: number;
}

/** How deep lists and objects may nest in a value. A level of a filter takes two, as in `and: [{ … }]`. */
export const maxValueDepth = (limits: QueryLimits): number => 2 * limits.maxFilterDepth + 10;
