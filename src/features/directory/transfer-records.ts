import { and, not, sql, uuid } from "../../database/sql.js";
import { type Entity, isAssignable } from "../../records/entities/entity.js";
import { AmbitError, badInput, forbidden } from "../../errors.js";
import { isId } from "../../records/ids.js";
import { tableRow } from "../../records/sql/row.js";
import { allowLongWork } from "../../records/writes/long-work.js";
import { checkPlacement, organizationOfNew } from "../../records/writes/placement.js";
import { updateAll } from "../../records/writes/update-all.js";
import { TOUCH } from "../../records/writes/update.js";
import type { Writer } from "../../records/writes/writer.js";
import { User } from "./entities/user.js";

export interface Transfer {
  fromUserId: string;
  toUserId: string;
  organizationId?: string | null;
}

export interface Transferred {
  entity: string;
  count: number;
}

/**
 * Reassigns all of a user's records in one organization, or none if any is refused. Records that the caller may not
 * view are left alone, as if they did not exist.
 */
export async function transferRecords(writer: Writer, transfer: Transfer): Promise<Transferred[]> {
  const { fromUserId, toUserId } = transfer;
  for (const argument of ["fromUserId", "toUserId"] as const) {
    const id = transfer[argument];
    if (!isId(id) || writer.viewer.catalog.entityOf(id) !== User)
      throw badInput(argument, `${argument} must be a user's id.`);
  }
  if (fromUserId === toUserId) throw badInput("toUserId", "Name another user than the one who is leaving.");
  const organizationId = organizationOfNew(writer.store, transfer.organizationId);
  await allowLongWork(writer);
  const results: Transferred[] = [];
  for (const entity of writer.viewer.catalog.entities) {
    if (!isAssignable(entity) || entity.ownership !== "USER") continue;
    const count = await transferEntity(writer, entity, { fromUserId, toUserId, organizationId });
    if (count > 0) results.push({ entity: entity.name, count });
  }
  return results;
}

async function transferEntity(
  writer: Writer,
  entity: Entity,
  { fromUserId, toUserId, organizationId }: Record<keyof Transfer, string>,
): Promise<number> {
  const { db, store, viewer } = writer;
  const row = tableRow(entity);
  const theirs = and(
    sql`${row.ownerId} = ${uuid(fromUserId)} and ${row.organizationId} = ${uuid(organizationId)}`,
    store.accessSql.viewable(row, "scan"),
  );
  const assignable = store.accessSql.within(viewer.policy.record(entity, "ASSIGN"), row, "scan");
  const [found] = await db.query<{ refused: boolean | null }>(
    sql`select bool_or(${not(assignable)}) as refused from ${row.table} where ${theirs}`,
  );
  if (found?.refused == null) return 0;
  if (found.refused) throw forbidden(`Your Assign level does not reach this user's ${entity.name} records.`);
  await checkPlacement(store, entity, "ASSIGN", { organizationId, ownerId: toUserId }).catch((error: unknown) => {
    const isOwner = error instanceof AmbitError && error.field === "ownerId";
    throw isOwner ? new AmbitError(error.code, error.message, "toUserId") : error;
  });
  return updateAll(writer, entity, {
    set: sql`owner_id = ${uuid(toUserId)}, ${TOUCH}`,
    where: and(theirs, assignable),
    kind: "ASSIGNED",
    changes: { ownerId: [fromUserId, toUserId] },
  });
}
