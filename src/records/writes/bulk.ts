import type { Entity, Field, Value } from "../entities/entity.js";
import { applyAssigns, planAssign, requireShareToEndShares } from "./assign.js";
import { applyCreates, type CreateInput, planCreate } from "./create.js";
import { applyDeletes } from "./delete.js";
import type { FieldInput } from "./field-input.js";
import { applyItems, byEntity, planItems, planSelected, type Selection } from "./items.js";
import { dropAllShares } from "./shares.js";
import { retryingClashes, UniqueValues } from "./unique.js";
import { applyUpdates, planUpdate } from "./update.js";
import { requireAction, type Writer } from "./writer.js";

// Writes of many CRM or custom records. Each item passes the checks of a single write, against the records as they were
// before the call. All give the ids in the order of the items.

export async function createRecords(writer: Writer, entity: Entity, inputs: readonly CreateInput[]): Promise<string[]> {
  const plans = await planItems("inputs", inputs, (input) => planCreate(writer, entity, input));
  refuseClashes("inputs", plans);
  const ids = plans.map(({ id }) => id);
  return applyItems(writer, "inputs", ids, () => retryingClashes(entity, () => applyCreates(writer, entity, plans)));
}

export async function updateRecords(
  writer: Writer,
  entity: Entity,
  selection: Selection,
  input: FieldInput,
): Promise<string[]> {
  const plans = await planSelected(writer.store, selection, { entity }, (record) => planUpdate(record, input));
  refuseClashes(
    "ids",
    plans.map(({ record: { organizationId }, values }) => ({ organizationId, values })),
  );
  return applyItems(writer, "ids", selection.ids, () =>
    retryingClashes(entity, () => applyUpdates(writer, entity, plans)),
  );
}

export async function assignRecords(
  writer: Writer,
  selection: Selection,
  ownerId: string | null,
  keepShares: boolean,
): Promise<string[]> {
  const plans = await planSelected(writer.store, selection, {}, async (record) => {
    const plan = await planAssign(record, ownerId);
    if (!keepShares) requireShareToEndShares(record);
    return plan;
  });
  return applyItems(writer, "ids", selection.ids, async () => {
    for (const [entity, group] of byEntity(plans, ({ record }) => record.entity)) {
      const records = group.map(({ record }) => record);
      if (!keepShares) await dropAllShares(writer, entity, records);
      await applyAssigns(writer, entity, group);
    }
  });
}

export async function deleteRecords(writer: Writer, selection: Selection): Promise<string[]> {
  const records = await planSelected(writer.store, selection, { lock: "update" }, (record) => {
    requireAction(record, "DELETE");
    return record;
  });
  return applyItems(writer, "ids", selection.ids, () => applyDeletes(writer, records));
}

function refuseClashes(list: string, plans: { organizationId: string | null; values: Map<Field, Value> }[]): void {
  const unique = new UniqueValues();
  for (const [index, { organizationId, values }] of plans.entries()) {
    const clash = unique.claim(organizationId, values);
    if (clash) throw clash.atItem(list, index);
  }
}
