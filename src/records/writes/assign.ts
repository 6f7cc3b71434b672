import { identifier, sql, uuid, uuids } from "../../database/sql.js";
import { followsParent } from "../children/placement.js";
import { type Entity, hasOwnerColumn, isShareable, mayLackOwner } from "../entities/entity.js";
import { badInput } from "../../errors.js";
import type { VisibleRecord } from "../visible-record.js";
import { entryAbout } from "./history.js";
import { checkPlacement, type PlacementOptions } from "./placement.js";
import { dropAllShares } from "./shares.js";
import { TOUCH } from "./update.js";
import { requireAction, requireVersion, type Writer } from "./writer.js";

/** A new owner that has passed every check. Plans made in the same tick share their statements. */
export interface AssignPlan {
  record: VisibleRecord;
  ownerId: string | null;
}

export async function assignRecord(
  writer: Writer,
  id: string,
  ownerId: string | null,
  expectedVersion?: number | null,
  keepShares = true,
): Promise<void> {
  const record = await writer.store.lock(id);
  const plan = await planAssign(record, ownerId);
  requireVersion(record, expectedVersion);
  if (!keepShares) {
    requireShareToEndShares(record);
    await dropAllShares(writer, record.entity, [record]);
  }
  await applyAssigns(writer, record.entity, [plan]);
}

/** Ending shares takes Share, here as anywhere. It is asked for even if there are none, since that may be hidden. */
export function requireShareToEndShares(record: VisibleRecord): void {
  if (isShareable(record.entity)) requireAction(record, "SHARE", "keepShares");
}

/** `record` must be locked. A unit's move is checked against the current tree, so apply such moves one at a time. */
export async function planAssign(
  record: VisibleRecord,
  ownerId: string | null,
  options?: PlacementOptions,
): Promise<AssignPlan> {
  const { store, entity, organizationId } = record;
  if (entity.isChild) throw badInput("id", `${followsParent(entity)} Assign that instead.`);
  if (!hasOwnerColumn(entity)) {
    throw badInput("id", `${entity.name} is not owned by a user or a business unit, so it cannot be assigned.`);
  }
  requireAction(record, "ASSIGN");
  if (ownerId === null && !mayLackOwner(entity)) {
    throw badInput("ownerId", `${entity.name} needs an owner. Only users and business units may be without one.`);
  }
  await checkPlacement(store, entity, "ASSIGN", { organizationId, ownerId }, options);
  if (entity.own === "units" && ownerId !== null) {
    const cycle = sql`select from unit_paths where unit_id = ${uuid(ownerId)} and ${uuid(record.id)} = any(path)`;
    if ((await store.db.query(cycle)).length > 0) {
      throw badInput("ownerId", "A business unit cannot move under itself or one of its descendants.");
    }
  }
  return { record, ownerId };
}

export async function applyAssigns(writer: Writer, entity: Entity, all: readonly AssignPlan[]): Promise<void> {
  const plans = all.filter(({ record, ownerId }) => record.ownerId !== ownerId);
  if (plans.length === 0) return;
  await writer.db.query(sql`
    update ${identifier(entity.table)} t set owner_id = given.owner_id, ${TOUCH}
    from unnest(${uuids(plans.map(({ record }) => record.id))}, ${uuids(plans.map(({ ownerId }) => ownerId))})
      given(id, owner_id)
    where t.id = given.id`);
  for (const { record, ownerId } of plans) {
    writer.changed(entryAbout(record, "ASSIGNED", { ownerId, changes: { ownerId: [record.ownerId, ownerId] } }));
  }
}
