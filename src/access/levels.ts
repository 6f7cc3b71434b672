/** From narrowest to widest: within one login context, each level reaches all that the earlier ones do. */
export const LEVELS = ["NONE", "USER", "BUSINESS_UNIT", "DIVISION", "ORGANIZATION", "GLOBAL"] as const;
export type Level = (typeof LEVELS)[number];

export type Ownership = "NONE" | "USER" | "BUSINESS_UNIT" | "ORGANIZATION";

const RANK: Record<Level, number> = { NONE: 0, USER: 1, BUSINESS_UNIT: 2, DIVISION: 3, ORGANIZATION: 4, GLOBAL: 5 };

export const atLeast = (level: Level, other: Level): boolean => RANK[level] >= RANK[other];
export const higher = (a: Level, b: Level): Level => (atLeast(a, b) ? a : b);
export const lower = (a: Level, b: Level): Level => (atLeast(a, b) ? b : a);

/** The levels that a role may hold on an entity, its fields and its workflows. */
export const LEVELS_BY_OWNERSHIP: Record<Ownership, readonly Level[]> = {
  USER: LEVELS,
  BUSINESS_UNIT: ["NONE", "BUSINESS_UNIT", "DIVISION", "ORGANIZATION", "GLOBAL"],
  ORGANIZATION: ["NONE", "ORGANIZATION", "GLOBAL"],
  NONE: ["NONE", "GLOBAL"],
};

/** `BUSINESS_UNIT` as people write it: "Business Unit". Also fits actions and ownership types. */
export function inWords(constant: string): string {
  return constant
    .split("_")
    .map((word) => word.charAt(0) + word.slice(1).toLowerCase())
    .join(" ");
}
