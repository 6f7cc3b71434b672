import type { AccessLevel, WholeRoleFragment } from "../generated/graphql.js";
import { keyOf, levelsOf, RISING_LEVELS, type Target, targetOf } from "./levels.js";

const rank = (level: AccessLevel): number => RISING_LEVELS.indexOf(level);

/** What a cell's key does not tell: the entity whose row it is in and, for a child, that of its parents. */
interface Place {
  entity: string;
  parentEntity?: string | null;
}

export interface MergedLevel {
  level: AccessLevel;
  /** The roles that give the highest level. For a field or a transition at None, those that restrict it. */
  roles: WholeRoleFragment[];
  /** Set where the roles give more, but something that the action also needs reaches less far. */
  limitedBy?: Target;
}

/** The levels of several roles together, as the server merges them in one organization. Cells are named by `keyOf`. */
export class MergedLevels {
  /** Those that count in the organization. */
  readonly roles: WholeRoleFragment[];
  private readonly levels: { role: WholeRoleFragment; levels: ReadonlyMap<string, AccessLevel> }[];

  constructor(
    held: WholeRoleFragment[],
    private readonly organization: { id: string; isGlobal: boolean },
  ) {
    this.roles = held.filter(({ onlyInOrganizationId: only }) => !only || only === organization.id);
    this.levels = this.roles.map((role) => ({ role, levels: new Map(levelsOf(role)) }));
  }

  /** Whether any role gives this cell a level of its own. */
  mentions(key: string): boolean {
    return this.levels.some(({ levels }) => levels.has(key));
  }

  at(key: string, place: Place): MergedLevel {
    const target = targetOf(key);
    const [kind, name, part, action] = target;
    const given = this.levels.map(({ role, levels }) => {
      const level = levels.get(key) ?? levels.get(keyOf(kind, name, null, action)) ?? "NONE";
      return { role, level: this.organization.isGlobal && level !== "GLOBAL" ? "NONE" : level, isOwn: levels.has(key) };
    });
    const level = RISING_LEVELS.findLast((each) => given.some((one) => one.level === each)) ?? "NONE";
    const behind = given.filter((one) => one.level === level && (level !== "NONE" || (part !== null && one.isOwn)));
    let merged: MergedLevel = { level, roles: behind.map(({ role }) => role) };
    for (const needed of prerequisites(target, place)) {
      const limit = this.at(keyOf(...needed), place).level;
      if (rank(limit) < rank(merged.level)) merged = { ...merged, level: limit, limitedBy: needed };
    }
    return merged;
  }
}

/** What must also reach a record for the action to be allowed on it. */
function prerequisites([kind, name, part, action]: Target, { entity, parentEntity }: Place): Target[] {
  const needsView = action !== "VIEW" && action !== "CREATE";
  if (part === null) {
    if (needsView) return [[kind, name, null, "VIEW"]];
    if (kind === "workflow") return [["entity", entity, null, "VIEW"]];
    return parentEntity && name === entity ? [["entity", parentEntity, null, "VIEW"]] : [];
  }
  const above: Target = [kind, name, null, action];
  return kind === "entity" && needsView ? [above, [kind, name, part, "VIEW"]] : [above];
}
