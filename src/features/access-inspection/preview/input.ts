import type { Field, Value } from "../../../records/entities/entity.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import { checkedValues, type FieldInput, isNamed } from "../../../records/writes/field-input.js";

/** The values of an update, checked as the mutation checks them. The asker need not be allowed to make it. */
export async function checkedInput(record: VisibleRecord, input: FieldInput): Promise<Map<string, Value>> {
  // A uniqueness error can reveal a hidden record, so it is reported only to an asker who could get the same error by
  // making the change.
  const asChecked = (field: Field): Field => (record.canField(field, "EDIT") ? field : { ...field, unique: false });
  const named = record.entity.fields.filter((field) => isNamed(input, field));
  const given = named.map((field) => [asChecked(field), input[field.inputName]] as const);
  const values = await checkedValues(record.store, record, given);
  return new Map([...values].map(([field, value]) => [field.name, value]));
}
