import { badInput } from "../../errors.js";

const MAX_LABEL_LENGTH = 100;

/** For the names of workflows, steps, transitions and options. */
export function checkLabels(labels: readonly string[], argument: string): void {
  const seen = new Set<string>();
  for (const label of labels) {
    if (label === "" || label !== label.trim() || label.length > MAX_LABEL_LENGTH || /\p{Cc}/u.test(label)) {
      throw badInput(
        argument,
        `A name needs 1 to ${MAX_LABEL_LENGTH} characters on one line, with no space at its ends.`,
      );
    }
    if (seen.has(label))
      throw badInput(argument, `${JSON.stringify(label)} stands twice in ${argument}. List it once.`);
    seen.add(label);
  }
}
