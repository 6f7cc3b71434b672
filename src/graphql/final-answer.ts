import type { FormattedExecutionResult } from "graphql";
import type { Context } from "./context.js";
import { answerTooLarge } from "./limits/answer-budget.js";
import { fitsAsJson } from "./limits/json-size.js";

/**
 * Turns a result into what is sent. One over the size limit is replaced by an error. If there are errors, the first
 * lists the mutations that took effect all the same.
 */
export function finalAnswer(
  result: FormattedExecutionResult,
  { budget, commits }: Context,
  maxBytes = budget.maxBytes,
): FormattedExecutionResult {
  const fits = !budget.isExceeded && fitsAsJson(result, maxBytes);
  const answer = fits ? result : refusal(result, maxBytes);
  if (!answer.errors || commits.list.length === 0) return answer;
  const errors = answer.errors.map((error, index) =>
    index === 0 ? { ...error, extensions: { ...error.extensions, committed: commits.list } } : error,
  );
  return { ...answer, errors };
}

function refusal({ data }: FormattedExecutionResult, maxBytes: number): FormattedExecutionResult {
  const { message, extensions } = answerTooLarge(maxBytes);
  return { errors: [{ message, extensions }], data: data === undefined ? undefined : null };
}
