import { z } from "zod";

export const historyVariables = z.object({});

export type HistoryConfig = z.infer<z.ZodObject>;
