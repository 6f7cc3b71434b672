import { sql, uuid } from "../../database/sql.js";
import { applyDelete, planDelete } from "../../records/writes/delete.js";
import type { Writer } from "../../records/writes/writer.js";
import { dropSharesWith } from "../../records/writes/shares.js";
import { refuseIfAny, refuseIfOwning } from "./deletion.js";
import { BusinessUnit } from "./entities/business-unit.js";

export async function deleteBusinessUnit(writer: Writer, id: string, expectedVersion?: number | null): Promise<void> {
  const unit = await planDelete(writer, BusinessUnit, id, expectedVersion);
  await refuseIfOwning(unit, "Assign them to another unit first.");
  const assigned = sql`user_units where unit_id = ${uuid(id)}`;
  await refuseIfAny(unit, assigned, "Users are assigned to this BusinessUnit. Take them out of it first.");
  await dropSharesWith(writer, id);
  await applyDelete(writer, unit);
}
