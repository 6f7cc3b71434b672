import type { ApiError } from "../api/client.js";
import { queryClient } from "../api/hooks.js";

export interface FieldErrors<Field extends string> {
  at: Partial<Record<Field, string>>;
  /** An error that is about none of the fields. */
  other?: string;
}

/** Sorts a mutation's error to the field that it is about, for a form that keeps its own state. */
export function fieldErrors<Field extends string>(
  error: ApiError | null | undefined,
  fields: readonly Field[],
): FieldErrors<Field> {
  const field = fields.find((name) => name === error?.field);
  return field ? { at: { [field]: error?.message } as FieldErrors<Field>["at"] } : { at: {}, other: error?.message };
}

/** Whether a save was refused because someone else's came first. */
export const isStale = (error?: ApiError | null): boolean =>
  error?.code === "CONFLICT" && error.field === "expectedVersion";

export const CHANGED_MEANWHILE =
  "Someone else changed this meanwhile, so nothing is saved yet. Your changes now stand on top of theirs. Check them, and save again.";

/** Brings in the other change, so that the next try is checked against it. */
export function reloadIfStale(error: ApiError): void {
  if (isStale(error)) void queryClient.invalidateQueries();
}
