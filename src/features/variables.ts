import { z } from "zod";

// Building blocks for the environment variables that a feature declares.

export function wholeNumber(fallback: number, min = 1, max = 2 ** 31 - 1): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error }).default(fallback);
}

/** A comma-separated list. `read` returns an entry in its normalized form, or undefined if it is not valid. */
export function listOf(expected: string, read: (entry: string) => string | undefined): z.ZodType<string[]> {
  return z.string().transform((text, context) => {
    const entries = text.split(/[\s,]+/).filter(Boolean);
    const valid = entries.flatMap((entry) => read(entry) ?? []);
    if (valid.length < entries.length) context.addIssue(`must be ${expected}, separated by commas`);
    return valid;
  });
}
