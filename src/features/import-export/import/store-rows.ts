import { applyAssigns, type AssignPlan, planAssign } from "../../../records/writes/assign.js";
import { applyCreates, type CreatePlan, planCreate } from "../../../records/writes/create.js";
import { UniqueValues } from "../../../records/writes/unique.js";
import { applyUpdates, changesAnything, planUpdate, type UpdatePlan } from "../../../records/writes/update.js";
import type { Job } from "./job.js";
import type { RowInput } from "./row-reader.js";
import { type StepChange, storeSteps } from "./stages.js";
import { asUnknownChoice } from "./unknown-values.js";

interface RowPlan {
  row: number;
  create?: CreatePlan;
  update?: UpdatePlan;
  assign?: AssignPlan;
  steps: StepChange[];
}

/**
 * Checks all rows concurrently, by the rules of mutations. Then stores those that pass, if `shouldStore` returns true.
 */
export async function storeRows(
  job: Job,
  inputs: readonly RowInput[],
  shouldStore = (): boolean => true,
): Promise<void> {
  const { writer, entity, problems, counts } = job;
  const plan = (input: RowInput): Promise<RowPlan> =>
    planRow(job, input).catch((error: unknown) => {
      throw asUnknownChoice(error, entity, input.fields);
    });
  const plans = withoutClashes(job, await problems.passing(inputs, plan));
  if (!shouldStore()) return;
  const creates = plans.flatMap(({ create }) => create ?? []);
  const updates = plans.flatMap(({ update }) => update ?? []);
  const assigns = plans.flatMap(({ assign }) => assign ?? []);
  await applyCreates(writer, entity, creates);
  await applyUpdates(writer, entity, updates);
  await applyAssigns(writer, entity, assigns);
  const moved = new Set(
    await storeSteps(
      job,
      plans.flatMap(({ steps }) => steps),
    ),
  );
  const hasChanged = ({ update, assign, steps }: RowPlan): boolean =>
    assign !== undefined || (update !== undefined && changesAnything(update)) || steps.some(({ id }) => moved.has(id));
  counts.created += creates.length;
  counts.updated += plans.filter((row) => !row.create && hasChanged(row)).length;
}

async function planRow({ writer, entity, options }: Job, input: RowInput): Promise<RowPlan> {
  const { row, id, ownerId, organizationId, fields } = input;
  const stepsOf = (recordId: string): StepChange[] =>
    input.steps?.map(([column, step]) => ({ row, id: recordId, column, step })) ?? [];
  if (id === undefined) {
    const create = await planCreate(writer, entity, { ...fields, ownerId, organizationId }, options);
    return { row, create, steps: stepsOf(create.id) };
  }
  const record = await writer.store.lock(id, entity);
  const update = Object.keys(fields).length > 0 ? await planUpdate(record, fields) : undefined;
  const assign = ownerId === undefined ? undefined : await planAssign(record, ownerId, options);
  return { row, update, assign, steps: stepsOf(id) };
}

/**
 * Refuses rows that repeat a unique value within the batch. Planning a row compares it only with stored records, so it
 * misses these.
 */
function withoutClashes({ problems }: Job, plans: RowPlan[]): RowPlan[] {
  const unique = new UniqueValues();
  return plans.filter(({ row, create, update }) => {
    const clash = unique.claim((create ?? update?.record)?.organizationId ?? null, (create ?? update)?.values ?? []);
    return clash ? problems.note(row, clash) : true;
  });
}
