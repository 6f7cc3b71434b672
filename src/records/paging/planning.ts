import type { Queryable } from "../../database/database.js";
import { TextStatistics } from "../sql/text-statistics.js";
import { Hints } from "./hints.js";
import { DEFAULT_TUNING, type Tuning } from "./tuning.js";

/** All that one server goes by when it chooses between forms of SQL. None of it changes an answer. */
export interface Planning {
  tuning: Tuning;
  hints: Hints;
  statistics: TextStatistics;
}

export function newPlanning(pool: Queryable, overrides?: Partial<Tuning>): Planning {
  const tuning = { ...DEFAULT_TUNING, ...overrides };
  return { tuning, hints: new Hints(), statistics: new TextStatistics(pool, tuning) };
}
