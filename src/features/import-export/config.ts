import { z } from "zod";
import { wholeNumber } from "../variables.js";

export const transferVariables = z.object({
  AMBIT_MAX_IMPORT_BYTES: wholeNumber(512 * 2 ** 20, 1, Number.MAX_SAFE_INTEGER),
  AMBIT_MAX_TRANSFERS: wholeNumber(4, 1, 1000),
  AMBIT_TRANSFER_WAIT_SECONDS: wholeNumber(60, 1, 86_400),
});

export type TransferConfig = z.infer<typeof transferVariables> & { AMBIT_DATABASE_POOL_SIZE: number };
