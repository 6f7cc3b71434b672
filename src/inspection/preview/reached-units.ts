import type { Level } from "../../access/levels.js";
import type { Queryable } from "../../database/database.js";
import { jsonb, raw, sql } from "../../database/sql.js";
import { divisionSql } from "../../records/viewer/reach-lists.js";

/** The lowest level that reaches each unit, for those that some level does. */
export type Reach = ReadonlyMap<string, Level>;

type UnitIds = readonly string[];

const NOWHERE: Reach = new Map();

/** What is reached from each set of units in the tree as it stands, read once for all users and entities of a preview. */
export class ReachedUnits {
  private readonly known = new Map<string, Reach>();

  constructor(private readonly db: Queryable) {}

  /** Gives a way to look up each of the sets. It goes only as far as the widest of `levels`. */
  async from(unitSets: readonly UnitIds[], levels: readonly Level[]): Promise<(unitIds: UnitIds) => Reach> {
    const withDivision = levels.includes("DIVISION");
    if (!withDivision && !levels.includes("BUSINESS_UNIT")) return () => NOWHERE;
    const keyOf = (unitIds: UnitIds): string => `${withDivision} ${unitIds.join()}`;
    const unknown = unitSets.filter((unitIds) => unitIds.length > 0 && !this.known.has(keyOf(unitIds)));
    const missing = [...new Map(unknown.map((unitIds) => [keyOf(unitIds), unitIds])).values()];
    const divisions = withDivision && missing.length > 0 ? await this.divisionsOf(missing) : [];
    for (const [index, unitIds] of missing.entries()) {
      const reach = new Map<string, Level>();
      for (const id of divisions[index] ?? []) reach.set(id, "DIVISION");
      for (const id of unitIds) reach.set(id, "BUSINESS_UNIT");
      this.known.set(keyOf(unitIds), reach);
    }
    return (unitIds) => this.known.get(keyOf(unitIds)) ?? NOWHERE;
  }

  private async divisionsOf(unitSets: readonly UnitIds[]): Promise<string[][]> {
    const units = raw("array(select jsonb_array_elements_text(given.units)::uuid)");
    const rows = await this.db.query<{ ids: string[] }>(
      sql`select to_json(array(${divisionSql(units)})) as ids
        from jsonb_array_elements(${jsonb(unitSets)}) with ordinality given(units, number) order by number`,
    );
    return rows.map(({ ids }) => ids);
  }
}
