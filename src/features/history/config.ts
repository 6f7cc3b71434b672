import { z } from "zod";
import { wholeNumber } from "../variables.js";

export const historyVariables = z.object({
  /** 0 keeps entries for ever. */
  AMBIT_HISTORY_DAYS: wholeNumber(0, 0, 36_500),
});

export type HistoryConfig = z.infer<typeof historyVariables>;
