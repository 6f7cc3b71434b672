import { jsonb, sql, uuid, uuids } from "../../database/sql.js";
import type { Transition, Workflow } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { badInput, conflict, forbidden } from "../../errors.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import { updateAll } from "../../records/writes/update-all.js";
import { TOUCH } from "../../records/writes/update.js";
import { requireVersion, type Writer } from "../../records/writes/writer.js";

export interface WorkflowState {
  workflow: string;
  step: string;
  availableTransitions: string[];
}

export interface TransitionRequest {
  id: string;
  workflow: string;
  transition: string;
  expectedVersion?: number | null;
}

/** Only the workflows that the viewer may view on this record. */
export function workflowStates(record: VisibleRecord): WorkflowState[] {
  return record.store.viewer.catalog.workflowsOf(record.entity).flatMap((workflow) => {
    const step = record.step(workflow);
    if (step === undefined) return [];
    const available = workflow.transitions.filter(
      (next) => next.from.includes(step) && mayPerform(record, workflow, next),
    );
    return { workflow: workflow.name, step, availableTransitions: available.map(({ name }) => name) };
  });
}

export function mayPerform(record: VisibleRecord, workflow: Workflow, transition: Transition): boolean {
  return record.isWithin(record.store.viewer.policy.transition(record.entity, workflow.name, transition.name));
}

/** `seen` is the record as it was when the request arrived, before it was locked. */
export async function performTransition(
  writer: Writer,
  seen: VisibleRecord,
  request: TransitionRequest,
): Promise<void> {
  const workflow = await holdWorkflow(
    writer,
    writer.viewer.catalog.workflow(seen.entity, request.workflow, "workflow"),
  );
  const transition = workflow.transitions.find(({ name }) => name === request.transition);
  if (!transition) {
    throw badInput("transition", `${workflow.name} has no transition named ${JSON.stringify(request.transition)}.`);
  }
  const record = await writer.store.lock(seen.id);
  const from = record.step(workflow);
  if (from === undefined || !mayPerform(record, workflow, transition)) {
    throw forbidden(`Your roles do not let you perform ${transition.name} on this ${record.entity.name}.`);
  }
  requireVersion(record, request.expectedVersion);
  // The transition may also be valid from the new step, but the caller chose it for the old one.
  if (from !== seen.step(workflow)) throw conflict(`Someone has just moved this ${record.entity.name} to ${from}.`);
  if (!transition.from.includes(from)) {
    throw conflict(
      `This ${record.entity.name} is at ${from}. ${transition.name} starts from: ${transition.from.join(", ")}.`,
    );
  }
  await applyTransition(writer, record.entity, [record.id], { workflow, from, transition });
}

/** The records must be locked and at `from`, and the viewer must be allowed the transition on each. */
export async function applyTransition(
  writer: Writer,
  entity: Entity,
  ids: readonly string[],
  { workflow, from, transition }: { workflow: Workflow; from: string; transition: Transition },
): Promise<void> {
  await updateAll(writer, entity, {
    set: sql`steps = coalesce(t.steps, '{}') || ${jsonb({ [workflow.id]: transition.to })}, ${TOUCH}`,
    where: sql`t.id = any(${uuids(ids)})`,
    kind: "TRANSITIONED",
    changes: { step: [from, transition.to] },
    details: { workflow: workflow.name, workflowId: workflow.id, transition: transition.name },
  });
}

/** Locks the workflow's definition until the commit, so that no record moves to a step that is being removed. */
export async function holdWorkflow({ db }: Writer, known: Workflow): Promise<Workflow> {
  const same = await db.query(sql`
    select from workflows where id = ${uuid(known.id)}
      and steps = ${jsonb(known.steps)} and transitions = ${jsonb(known.transitions)} for share`);
  if (same.length === 0) throw conflict("The workflow's definition changed during this request. Try again.");
  return known;
}
