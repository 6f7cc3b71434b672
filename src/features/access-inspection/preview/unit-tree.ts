import type { Level, Ownership } from "../../../access/levels.js";
import type { Queryable } from "../../../database/database.js";
import { sql, uuid } from "../../../database/sql.js";
import type { Change } from "./change.js";

interface Unit {
  id: string;
  parentId: string | null;
  userIds: readonly string[];
}

/** Maps each owner in or below the user's units to the lowest level that reaches it: Business Unit or Division. */
export type OwnerLevels = ReadonlyMap<string, Level>;

/** One organization's units and their users, held in memory so that a change can be tried without saving it. */
export class UnitTree {
  private readonly byId = new Map<string, Unit & { children: string[] }>();
  private readonly known = new Map<string, OwnerLevels>();

  private constructor(private readonly units: readonly Unit[]) {
    for (const unit of units) this.byId.set(unit.id, { ...unit, children: [] });
    for (const { id, parentId } of units) this.byId.get(parentId ?? "")?.children.push(id);
  }

  static async load(db: Queryable, organizationId: string): Promise<UnitTree> {
    const units = await db.query<Unit>(sql`
      select id, owner_id as "parentId", to_json(array(select user_id from user_units where unit_id = id)) as "userIds"
      from business_units where organization_id = ${uuid(organizationId)}`);
    return new UnitTree(units);
  }

  after({ unit: moved, user }: Change): UnitTree {
    if (moved) return new UnitTree(this.units.map((unit) => (unit.id === moved.id ? { ...unit, ...moved } : unit)));
    if (!user) return this;
    const reassigned = (unit: Unit): Unit => {
      const others = unit.userIds.filter((id) => id !== user.id);
      return { ...unit, userIds: user.unitIds.includes(unit.id) ? [...others, user.id] : others };
    };
    return new UnitTree(this.units.map(reassigned));
  }

  /** Finds the owners reached from the given units. Results are cached, because many users have the same units. */
  ownerLevels(unitIds: readonly string[], ownership: Ownership): OwnerLevels {
    const key = `${ownership} ${unitIds.join()}`;
    const known = this.known.get(key);
    if (known) return known;
    const levels = new Map<string, Level>();
    // A set's iterator also visits what is added meanwhile, so this goes down the tree, the given units first.
    const reached = new Set(ownership === "USER" || ownership === "BUSINESS_UNIT" ? unitIds : []);
    for (const id of reached) {
      const { userIds = [], children = [] } = this.byId.get(id) ?? {};
      const level = unitIds.includes(id) ? "BUSINESS_UNIT" : "DIVISION";
      for (const ownerId of ownership === "USER" ? userIds : [id]) if (!levels.has(ownerId)) levels.set(ownerId, level);
      for (const child of children) reached.add(child);
    }
    this.known.set(key, levels);
    return levels;
  }
}
