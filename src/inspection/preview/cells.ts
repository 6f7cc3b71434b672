import type { Level } from "../../access/levels.js";
import { allows, type Standing } from "../../access/scope.js";
import type { LevelCount } from "./standings.js";
import type { Subject } from "./subjects.js";

/** So many records stand thus from a user, before and after. A negative count takes back what another cell counted. */
export interface Cell {
  before: Standing;
  after: Standing;
  count: number;
}

export function tally(subject: Subject, cells: readonly Cell[]): { gained: number; lost: number } {
  const sums = { gained: 0, lost: 0 };
  for (const { before, after, count } of cells) {
    const [had, has] = [allows(subject.before, before), allows(subject.after, after)];
    if (had !== has) sums[has ? "gained" : "lost"] += count;
  }
  return sums;
}

export function cellsOf({ before, after, all, shared }: LevelCount, sign = 1): Cell[] {
  const cell = (isShared: boolean, count: number): Cell => ({
    before: { level: before, shared: isShared, own: false },
    after: { level: after, shared: isShared, own: false },
    count: sign * count,
  });
  return [cell(false, all - shared), cell(true, shared)].filter(({ count }) => count !== 0);
}

// The rest is for records that stand the same before and after.

/** 1 if a record that stands thus is gained, and -1 if it is lost. */
function step({ before, after }: Subject, level: Level, shared: boolean, own = false): number {
  const standing = { level, shared, own };
  return Number(allows(after, standing)) - Number(allows(before, standing));
}

export const isGainedOrLost = (subject: Subject, level: Level, shared: boolean, own = false): boolean =>
  step(subject, level, shared, own) !== 0;

export const changesAt = (subject: Subject, level: Level): boolean =>
  isGainedOrLost(subject, level, false) ||
  isGainedOrLost(subject, level, true) ||
  isGainedOrLost(subject, level, false, true);

/** Whether it bears on the change that records which were counted at `level` are the user's own. */
export const owningMatters = (subject: Subject, level: Level): boolean =>
  [false, true].some((shared) => step(subject, level, shared) !== step(subject, "USER", shared));

/** Whether it bears on the change that a record at `level` is shared. */
export const sharingMatters = (subject: Subject, level: Level): boolean =>
  step(subject, level, true) !== step(subject, level, false);
