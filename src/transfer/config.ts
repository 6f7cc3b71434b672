import { z } from "zod";

export const transferVariables = z.object({});

export type TransferConfig = z.infer<z.ZodObject>;
