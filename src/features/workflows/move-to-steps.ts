import type { Transition, Workflow } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";
import { AmbitError, conflict, forbidden } from "../../errors.js";
import type { VisibleRecord } from "../../records/visible-record.js";
import type { Writer } from "../../records/writes/writer.js";
import { applyTransition, holdWorkflow, mayPerform } from "./transitions.js";

export interface Move {
  id: string;
  step: string;
}

/**
 * Takes each record to its step by the fewest transitions. Each is checked, stored and
 * shown to the hooks as if the viewer had performed it alone. Returns the refusals by record. A refused record may have
 * gone part of the way, so the caller must then roll back.
 */
export async function moveToSteps(
  writer: Writer,
  entity: Entity,
  workflow: Workflow,
  moves: readonly Move[],
): Promise<Map<string, AmbitError>> {
  await holdWorkflow(writer, workflow);
  const refusals = new Map<string, AmbitError>();
  let pending = moves;
  for (let round = 0; pending.length > 0; round++) {
    // The history must show the earlier changes first, and their hooks may change the records.
    await writer.flush();
    const records = await Promise.all(pending.map(({ id }) => lockIfViewable(writer, entity, id)));
    const groups = new Map<string, { from: string; transition: Transition; ids: string[] }>();
    pending = pending.filter(({ id, step }, index) => {
      const record = records[index];
      const from = record?.step(workflow);
      if (from === step) return false;
      // A shortest path never has more transitions than this, unless a hook moves the record back.
      const mayGoOn = record && from !== undefined && round < workflow.steps.length;
      const transition = mayGoOn && nextTransition(record, workflow, from, step);
      if (!transition) {
        refusals.set(id, refusal(entity, workflow, from, step));
        return false;
      }
      const key = JSON.stringify([from, transition.name]);
      if (!groups.get(key)?.ids.push(id)) groups.set(key, { from, transition, ids: [id] });
      return transition.to !== step;
    });
    for (const { from, transition, ids } of groups.values()) {
      await applyTransition(writer, entity, ids, { workflow, from, transition });
    }
  }
  return refusals;
}

function lockIfViewable({ store }: Writer, entity: Entity, id: string): Promise<VisibleRecord | undefined> {
  return store.lock(id, entity).catch((error: unknown) => {
    if (error instanceof AmbitError && error.code === "NOT_FOUND") return undefined;
    throw error;
  });
}

/**
 * The first transition of a shortest way that the viewer may go. A detour is never taken: a deal would be lost and
 * reopened on its way to being won, and the history and the hooks would say so.
 */
function nextTransition(record: VisibleRecord, workflow: Workflow, from: string, to: string): Transition | undefined {
  const allowed = workflow.transitions.filter((transition) => mayPerform(record, workflow, transition));
  const way = shortestWay(allowed, from, to);
  return way?.length === shortestWay(workflow.transitions, from, to)?.length ? way?.[0] : undefined;
}

/** A breadth-first search. */
function shortestWay(transitions: readonly Transition[], from: string, to: string): Transition[] | undefined {
  const reached = new Map<string, Transition[]>([[from, []]]);
  for (const [step, way] of reached) {
    if (step === to) return way;
    for (const next of transitions) {
      if (next.from.includes(step) && !reached.has(next.to)) reached.set(next.to, [...way, next]);
    }
  }
  return undefined;
}

/** `from` is undefined where the step is hidden. The refusal then does not depend on it. */
function refusal({ name }: Entity, workflow: Workflow, from: string | undefined, to: string): AmbitError {
  if (from !== undefined && !shortestWay(workflow.transitions, from, to)) {
    return conflict(`This ${name} is at ${from}, and no transitions lead from there to ${to}.`);
  }
  return forbidden(`Your roles do not let you move this ${name} to ${to}.`);
}
