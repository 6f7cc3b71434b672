import { z } from "zod";
import { wholeNumber } from "../variables.js";

export const deletedVariables = z.object({
  AMBIT_DELETED_DAYS: wholeNumber(30, 1, 36_500),
});

export type DeletedConfig = z.infer<typeof deletedVariables>;
