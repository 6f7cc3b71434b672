import type { FormattedExecutionResult } from "graphql";
import type { Context } from "./context.js";
import { answerTooLarge } from "./limits/answer-budget.js";
import { fitsAsJson } from "./limits/json-size.js";

/** What is sent for a result, whichever executor made it: within the size limit. */
export function finalAnswer(
  result: FormattedExecutionResult,
  { budget }: Context,
  maxBytes = budget.maxBytes,
): FormattedExecutionResult {
  const fits = !budget.isExceeded && fitsAsJson(result, maxBytes);
  return fits ? result : refusal(result, maxBytes);
}

function refusal({ data }: FormattedExecutionResult, maxBytes: number): FormattedExecutionResult {
  const { message, extensions } = answerTooLarge(maxBytes);
  return { errors: [{ message, extensions }], data: data === undefined ? undefined : null };
}
