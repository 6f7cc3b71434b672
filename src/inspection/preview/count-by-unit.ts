import { type Level, lower } from "../../access/levels.js";
import type { Reach, ReachedUnits } from "./reached-units.js";
import type { Count, Counting, LevelCount, Viewpoint } from "./standings.js";
import { unitPiles } from "./unit-piles.js";

/** The records of those who are in this unit only, and of each user who is in others too. */
interface UnitCount {
  alone: Count;
  byUser?: Map<string, Count>;
}

type Units = Map<string, UnitCount>;

const nothing = (): Count => ({ all: 0, shared: 0 });

function add(sum: Count, { all, shared }: Count): void {
  sum.all += all;
  sum.shared += shared;
}

function entry<Value>(map: Map<string, Value>, key: string, initial: () => Value): Value {
  const value = map.get(key) ?? initial();
  map.set(key, value);
  return value;
}

/** Counts one entity's records in each unit once, however many of a preview's users reach the unit. */
export class UnitCounts {
  private readonly known = new Map<string, Units>();

  constructor(private readonly reached: ReachedUnits) {}

  /** The viewable records that are reached from each viewpoint's units. Those of owners that move are left out. */
  async byLevel<From extends Viewpoint>(counting: Counting, all: readonly From[]): Promise<Map<From, LevelCount[]>> {
    const unitSets = all.flatMap(({ before, after }) => [before.unitIds, after.unitIds]);
    const reachOf = await this.reached.from(unitSets, counting.levels);
    const counts = new Map<From, LevelCount[]>();
    for (const organizationId of new Set(all.map((viewpoint) => viewpoint.organizationId))) {
      const viewpoints = all.filter((viewpoint) => viewpoint.organizationId === organizationId);
      const reaches = new Set(viewpoints.flatMap(({ before, after }) => [before.unitIds, after.unitIds].map(reachOf)));
      const units = await this.load(counting, organizationId, reaches);
      const sums = new Map<string, LevelCount[]>();
      for (const viewpoint of viewpoints) {
        const [before, after] = [viewpoint.before.unitIds, viewpoint.after.unitIds];
        const sum = (): LevelCount[] => sumByLevel(units, reachOf(before), reachOf(after));
        counts.set(viewpoint, entry(sums, `${before.join()} ${after.join()}`, sum));
      }
    }
    return counts;
  }

  private async load(counting: Counting, organizationId: string, reaches: ReadonlySet<Reach>): Promise<Units> {
    const units = entry(this.known, `${organizationId} ${counting.withShares}`, (): Units => new Map());
    const missing: string[] = [];
    for (const reach of reaches) {
      for (const id of reach.keys()) {
        if (units.has(id)) continue;
        units.set(id, { alone: nothing() });
        missing.push(id);
      }
    }
    if (missing.length === 0) return units;
    for (const { unitId, userId, all, shared } of await unitPiles(counting, organizationId, missing)) {
      const unit = units.get(unitId) as UnitCount;
      add(unit.alone, userId === null ? { all, shared } : { all: -all, shared: -shared });
      if (userId !== null) add(entry((unit.byUser ??= new Map<string, Count>()), userId, nothing), { all, shared });
    }
    return units;
  }
}

/** A user in several units counts once, at the lowest level that reaches any of them. */
function sumByLevel(units: Units, reachBefore: Reach, reachAfter: Reach): LevelCount[] {
  const sums: LevelCount[] = [];
  const sumAt = (before: Level, after: Level): Count => {
    let sum = sums.find((other) => other.before === before && other.after === after);
    if (!sum) sums.push((sum = { all: 0, shared: 0, before, after }));
    return sum;
  };
  const users = new Map<string, LevelCount>();
  for (const id of (reachBefore === reachAfter ? reachBefore : new Map([...reachBefore, ...reachAfter])).keys()) {
    const before = reachBefore.get(id) ?? "ORGANIZATION";
    const after = reachAfter.get(id) ?? "ORGANIZATION";
    const { alone, byUser } = units.get(id) as UnitCount;
    add(sumAt(before, after), alone);
    for (const [userId, count] of byUser ?? []) {
      const user = entry(users, userId, () => ({ ...count, before, after }));
      [user.before, user.after] = [lower(user.before, before), lower(user.after, after)];
    }
  }
  for (const user of users.values()) add(sumAt(user.before, user.after), user);
  return sums;
}
