import { one } from "../../../database/database.js";
import { sql, uuid, uuids } from "../../../database/sql.js";
import { BusinessUnit } from "../../directory/entities/business-unit.js";
import { badInput } from "../../../errors.js";
import type { Store } from "../../../records/store.js";
import type { Change } from "./change.js";

/** What `assignRecord` would do to a unit. */
export async function unitMove(store: Store, unitId: string, parentId: string | null): Promise<Change> {
  const unit = await store.require(unitId, BusinessUnit, "businessUnitId");
  const parent = parentId === null ? null : await store.require(parentId, BusinessUnit, "parentId");
  if (parent && parent.organizationId !== unit.organizationId) {
    throw badInput("parentId", "A business unit cannot move under a unit of another organization.");
  }
  const pathOf = (id: string | null): Promise<{ path: string[] }> =>
    one(store.db.query(sql`select coalesce((select path from unit_paths where unit_id = ${uuid(id)}), '{}') as path`));
  const [{ path: left }, { path: joined }] = await Promise.all([pathOf(unit.ownerId), pathOf(parentId)]);
  if (joined.includes(unitId)) {
    throw badInput("parentId", "A business unit cannot move under itself or one of its descendants.");
  }
  const [from, to] = [new Set(left), new Set(joined)];
  const above = [...left.filter((id) => !to.has(id)), ...joined.filter((id) => !from.has(id))];
  return {
    name: "unit move",
    contexts: sql`(select distinct user_id, organization_id from user_units where unit_id = any(${uuids(above)}))`,
    unit: { id: unitId, parentId },
  };
}
