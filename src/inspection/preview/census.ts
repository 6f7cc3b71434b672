import { type Level, LEVELS } from "../../access/levels.js";
import { allows, type Standing } from "../../access/scope.js";
import { type Entity, hasOwnerColumn, isShareable } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import type { Candidate } from "./candidates.js";
import type { Change } from "./change.js";
import { type Count, countByOwner, type LevelCount } from "./count-by-owner.js";
import { countSingledOut } from "./count-singled-out.js";
import { countTotal, type Part } from "./count-total.js";
import type { Counting, Viewpoint } from "./standings.js";
import { levelsOf, type Subject } from "./subjects.js";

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

function cellsOf({ before, after, all, shared }: LevelCount, sign = 1): Cell[] {
  const cell = (isShared: boolean, count: number): Cell => ({
    before: { level: before, shared: isShared, own: false },
    after: { level: after, shared: isShared, own: false },
    count: sign * count,
  });
  return [cell(false, all - shared), cell(true, shared)];
}

const plain = ({ level }: Standing): Standing => ({ level, shared: false, own: false });
const at = (level: Level, count: Count): LevelCount => ({ ...count, before: level, after: level });

/**
 * Sorts one entity's records by how they stand from each candidate, without pairing users and records. It starts from
 * the organization's totals, which all members share. It corrects those for the owners near a user's units, which all in
 * the same units share; then for the user's own records; then for the few that are shared with the user or always visible.
 */
export class Census {
  private readonly totals = new Map<string, number>();
  private readonly nearby = new Map<string, Cell[]>();

  constructor(
    private readonly store: Store,
    private readonly change: Change,
    private readonly entity: Entity,
  ) {}

  async cells(candidates: readonly Candidate[]): Promise<Map<Candidate, Cell[]>> {
    const counting = this.countingFor(candidates);
    const cells = new Map<Candidate, Cell[]>();
    for (const candidate of candidates) cells.set(candidate, await this.totalCells(counting, candidate));
    if (counting.levels.length > 0) await this.addOwners(counting, cells);
    if (counting.withShares || this.entity.own) {
      for (const { index, ...cell } of await countSingledOut(counting, candidates)) {
        const takenBack = { before: plain(cell.before), after: plain(cell.after), count: -cell.count };
        cells.get(candidates[index] as Candidate)?.push(cell, takenBack);
      }
    }
    return cells;
  }

  private countingFor(candidates: readonly Candidate[]): Counting {
    const { store, entity, change } = this;
    const subjects = [...new Set(candidates.map((candidate) => candidate.subjects.get(entity) ?? []))].flat();
    const scopes = subjects.flatMap(({ before, after }) => [before, after]);
    const used = new Set(scopes.flatMap(levelsOf));
    const narrow = hasOwnerColumn(entity) ? LEVELS.slice(1, LEVELS.indexOf("ORGANIZATION")) : [];
    const withShares = isShareable(entity) && scopes.some(({ level, ifShared }) => level !== ifShared);
    return { store, entity, tree: change.tree, withShares, levels: narrow.filter((level) => used.has(level)) };
  }

  /** Counts a part only where some subject turns on it, since it may be the whole table. */
  private async totalCells({ withShares }: Counting, { organizationId, subjects }: Candidate): Promise<Cell[]> {
    const matters = (level: Level, shared: boolean): boolean => {
      const standing = { level, shared, own: false };
      const changing = subjects.get(this.entity) ?? [];
      return changing.some(({ before, after }) => allows(before, standing) !== allows(after, standing));
    };
    const total = async (part: Part, isNeeded: boolean): Promise<number> => {
      if (!isNeeded) return 0;
      const key = `${organizationId} ${part}`;
      const count = this.totals.get(key) ?? (await countTotal(this.store, this.entity, organizationId, part));
      this.totals.set(key, count);
      return count;
    };
    const all = await total("inside", matters("ORGANIZATION", false));
    const shared = await total(
      "shared",
      withShares && (matters("ORGANIZATION", false) || matters("ORGANIZATION", true)),
    );
    const outside = await total("outside", matters("GLOBAL", false));
    return [...cellsOf(at("ORGANIZATION", { all, shared })), ...cellsOf(at("GLOBAL", { all: outside, shared: 0 }))];
  }

  private async addOwners(counting: Counting, cells: Map<Candidate, Cell[]>): Promise<void> {
    const questions: (Viewpoint & { take(count: LevelCount): void })[] = [];
    const parts = [...cells].map(([{ userId, organizationId, before, after, movement }, own]) => {
      const owners = movement === "others" ? "moved" : "near";
      const key = [counting.levels, counting.withShares, owners, organizationId, before.unitIds, after.unitIds].join(
        " ",
      );
      const near = this.nearby.get(key) ?? [];
      if (!this.nearby.has(key)) {
        this.nearby.set(key, near);
        const take = (count: LevelCount): unknown =>
          near.push(...cellsOf(count), ...cellsOf(at("ORGANIZATION", count), -1));
        questions.push({ userId: null, organizationId, before, after, owners, take });
      }
      if (this.entity.ownership === "USER") {
        questions.push(
          { userId, organizationId, before, after, ownerId: userId, take: (count) => own.push(...cellsOf(count)) },
          {
            userId: null,
            organizationId,
            before,
            after,
            ownerId: userId,
            take: (count) => own.push(...cellsOf(count, -1)),
          },
        );
      }
      return { own, near };
    });
    for (const count of await countByOwner(counting, questions)) questions[count.index]?.take(count);
    for (const { own, near } of parts) own.push(...near);
  }
}
