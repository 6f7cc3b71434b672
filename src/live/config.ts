import { z } from "zod";

export const liveVariables = z.object({});

export type LiveConfig = z.infer<z.ZodObject>;
