import {
  type Entity,
  type Field,
  hasOwnerColumn,
  livesInOrganization,
  type Value,
} from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import type { Placement } from "../../records/writes/placement.js";
import { mappedFields } from "../entity-manager/properties.js";

export type PlainValues = Record<string, unknown>;

/** A stored value of a visible field, as a hook is given it. A reference to a hidden record reads as null. */
export async function seenValue(store: Store, field: Field, value: Value): Promise<unknown> {
  if (typeof value !== "string") return value;
  if (field.type === "REFERENCE") return (await store.find(value))?.id ?? null;
  return field.type === "DATETIME" ? new Date(value) : value;
}

export function placementValues(entity: Entity, { ownerId, organizationId }: Placement): PlainValues {
  return { ...(hasOwnerColumn(entity) && { ownerId }), ...(livesInOrganization(entity) && { organizationId }) };
}

export async function valuesOf(record: VisibleRecord): Promise<PlainValues> {
  const { store, entity } = record;
  const steps = store.viewer.catalog.workflowsOf(entity).flatMap((workflow) => {
    const step = record.step(workflow);
    return step === undefined ? [] : [[workflow.name, step] as const];
  });
  const fields = await Promise.all(
    mappedFields(entity).map(
      async (field) => [field.name, await seenValue(store, field, record.storedValue(field))] as const,
    ),
  );
  return { steps: Object.fromEntries(steps), ...placementValues(entity, record), ...Object.fromEntries(fields) };
}
