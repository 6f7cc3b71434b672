import { z } from "zod";

// Building blocks for the environment variables that a feature declares.

export function wholeNumber(fallback: number, min = 1, max = 2 ** 31 - 1): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error }).default(fallback);
}
