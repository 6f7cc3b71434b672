import type { Level } from "../../access/levels.js";
import type { Queryable } from "../../database/database.js";
import { jsonb, raw, sql } from "../../database/sql.js";
import { reachedUnitsSql } from "../../records/sql/owners.js";
import { NO_ID, NO_IDS } from "../../records/sql/row.js";
import { anyMemberOf } from "./standings.js";

/** The lowest level that reaches each unit, for those that some level does. */
export type Reach = ReadonlyMap<string, Level>;

type UnitIds = readonly string[];

const NOWHERE: Reach = new Map();
const FROM = { ...anyMemberOf(NO_ID), unitIds: raw("v.units") };

const AT_AND_BELOW = sql`array(
  with recursive below(id) as (
    select unnest(v.units)
    union
    select c.id from below cross join lateral (select id from business_units where owner_id = below.id offset 0) c
  ) select id from below)`;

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
    const missing = new Map(unknown.map((units) => [keyOf(units), { key: keyOf(units), units }]));
    if (missing.size > 0) {
      const division = withDivision
        ? sql`array(${reachedUnitsSql("DIVISION", FROM, AT_AND_BELOW)})`
        : sql`'{}'::uuid[]`;
      const rows = await this.db.query<{ key: string; own: string[]; division: string[] }>(sql`
        select key, to_json(array(${reachedUnitsSql("BUSINESS_UNIT", FROM, NO_IDS)})) as own, to_json(${division}) as division
        from jsonb_to_recordset(${jsonb([...missing.values()])}) v(key text, units uuid[])`);
      for (const row of rows) {
        const reach = new Map<string, Level>();
        for (const id of row.division) reach.set(id, "DIVISION");
        for (const id of row.own) reach.set(id, "BUSINESS_UNIT");
        this.known.set(row.key, reach);
      }
    }
    return (unitIds) => this.known.get(keyOf(unitIds)) ?? NOWHERE;
  }
}
