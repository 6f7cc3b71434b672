import { inWords } from "../components/words.js";

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const COMPARISONS: Partial<Record<string, string>> = {
  eq: "is",
  in: "is one of",
  eqIgnoreCase: "is, in any case,",
  contains: "contains",
  startsWith: "starts with",
  gt: "is more than",
  gte: "is at least",
  lt: "is less than",
  lte: "is at most",
};

/** Any filter that a rule can hold, as a sentence's part: "employees is at least 100 and source is web". */
export function filterInWords(filter: unknown): string {
  return clausesOf(filter).join(" and ");
}

function clausesOf(filter: unknown): string[] {
  if (!isObject(filter)) return [];
  return Object.entries(filter).flatMap(([key, test]): string[] => {
    if (key === "and" && Array.isArray(test)) return test.flatMap(clausesOf);
    if (key === "or" && Array.isArray(test)) return [`(${test.map(filterInWords).join(" or ")})`];
    if (key === "not") return [`not (${filterInWords(test)})`];
    if (!isObject(test)) return [];
    if (key === "workflowStep") return [`step is ${[test.in].flat().join(" or ")}`];
    const subject = inWords(key.replace(/(?<=.)Id$/, "")).toLowerCase();
    return Object.entries(test).map(([comparison, value]) => {
      if (comparison === "isNull") return `${subject} is ${value ? "empty" : "not empty"}`;
      // An id tells the reader nothing. The rule's own page names the record.
      if (/^id$|Id$/.test(key)) return `${subject} is a certain one`;
      return `${subject} ${COMPARISONS[comparison] ?? comparison} ${[value].flat().join(", ")}`;
    });
  });
}
