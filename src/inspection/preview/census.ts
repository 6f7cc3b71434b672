import { type Level, LEVELS } from "../../access/levels.js";
import type { Standing } from "../../access/scope.js";
import { type Entity, hasOwnerColumn, isShareable } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import type { Candidate } from "./candidates.js";
import { type Cell, cellsOf, isGainedOrLost, owningMatters, sharingMatters } from "./cells.js";
import type { Change } from "./change.js";
import { countByOwner } from "./count-by-owner.js";
import { UnitCounts } from "./count-by-unit.js";
import { countSingledOut } from "./count-singled-out.js";
import { countTotal, type Part } from "./count-total.js";
import type { ReachedUnits } from "./reached-units.js";
import type { Count, Counting, LevelCount, Viewpoint } from "./standings.js";
import { levelsOf, type Subject } from "./subjects.js";

type Cells = Map<Candidate, Cell[]>;

const plain = ({ level }: Standing): Standing => ({ level, shared: false, own: false });
const at = (level: Level, count: Count): LevelCount => ({ ...count, before: level, after: level });

/** Takes records out of the organization's total, to where they stand. */
const nearer = (count: LevelCount): Cell[] => [...cellsOf(count), ...cellsOf(at("ORGANIZATION", count), -1)];

/**
 * Sorts one entity's records by how they stand from each candidate, without pairing users and records. It starts from
 * the organization's totals, which all members share. It corrects those for the units that a user's levels reach; then
 * for the owners that move and the user's own records; then for the few that are shared with the user or always visible.
 */
export class Census {
  private readonly totals = new Map<string, number>();
  private readonly units: UnitCounts;

  constructor(
    private readonly store: Store,
    private readonly change: Change,
    private readonly entity: Entity,
    private readonly reached: ReachedUnits,
  ) {
    this.units = new UnitCounts(reached);
  }

  async cells(candidates: readonly Candidate[]): Promise<Cells> {
    const counting = this.countingFor(candidates);
    const cells: Cells = new Map();
    for (const candidate of candidates) cells.set(candidate, await this.totalCells(counting, candidate));
    if (counting.levels.length > 0) {
      await this.addUnits(counting, cells);
      await this.addOwners(counting, cells);
    }
    if (counting.withShares || this.entity.own) await this.addSingledOut(counting, cells);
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
    const matters = (level: Level, shared: boolean): boolean =>
      (subjects.get(this.entity) ?? []).some((subject) => isGainedOrLost(subject, level, shared));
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

  private async addUnits(counting: Counting, cells: Cells): Promise<void> {
    // Where only others move, nothing else changes.
    const concerned = [...cells.keys()].filter(({ movement }) => movement === "nothing" || movement === "user");
    for (const [candidate, counts] of await this.units.byLevel(counting, concerned)) {
      cells.get(candidate)?.push(...counts.flatMap(nearer));
    }
  }

  private async addOwners(counting: Counting, cells: Cells): Promise<void> {
    const questions: (Viewpoint & { take(count: LevelCount): void })[] = [];
    const sameUnits = new Map<string, Cell[][]>();
    const still = [...cells.keys()].filter(({ movement }) => movement === "nothing");
    const reachOf = await this.reached.from(
      still.map(({ before }) => before.unitIds),
      counting.levels,
    );
    for (const [candidate, own] of cells) {
      const { userId, organizationId, before, after } = candidate;
      const fromUnits = { userId: null, organizationId, before, after };
      if (counting.tree) {
        const key = [organizationId, before.unitIds, after.unitIds].join(" ");
        const takers = sameUnits.get(key) ?? [];
        sameUnits.set(key, takers);
        const take = (count: LevelCount): void => takers.forEach((taker) => taker.push(...nearer(count)));
        if (takers.push(own) === 1) questions.push({ ...fromUnits, take });
      }
      // A user's records were counted with their units.
      const countedAt = reachOf(before.unitIds).get(before.unitIds[0] ?? "") ?? "ORGANIZATION";
      if (this.entity.ownership === "USER" && this.needs(candidate, [countedAt], owningMatters)) {
        questions.push(
          { ...fromUnits, userId, ownerId: userId, take: (count) => own.push(...cellsOf(count)) },
          { ...fromUnits, ownerId: userId, take: (count) => own.push(...cellsOf(count, -1)) },
        );
      }
    }
    if (questions.length === 0) return;
    for (const count of await countByOwner(counting, questions)) questions[count.index]?.take(count);
  }

  private async addSingledOut(counting: Counting, cells: Cells): Promise<void> {
    const concerned = [...cells].filter(([candidate, own]) => {
      // The organization's total may have gone uncounted, and so may the user's own records.
      const levels = new Set<Level>(["USER", "ORGANIZATION", ...own.map(({ before }) => before.level)]);
      return this.entity.own || this.needs(candidate, [...levels], sharingMatters);
    });
    if (concerned.length === 0) return;
    const viewpoints = concerned.map(([candidate]) => candidate);
    for (const { index, ...cell } of await countSingledOut(counting, viewpoints)) {
      const takenBack = { before: plain(cell.before), after: plain(cell.after), count: -cell.count };
      concerned[index]?.[1].push(cell, takenBack);
    }
  }

  /** Whether a correction can change any of the candidate's sums. Where something moves, it always may. */
  private needs(
    { movement, subjects }: Candidate,
    levels: readonly Level[],
    matters: (subject: Subject, level: Level) => boolean,
  ): boolean {
    if (movement !== "nothing") return true;
    return (subjects.get(this.entity) ?? []).some((subject) => levels.some((level) => matters(subject, level)));
  }
}
