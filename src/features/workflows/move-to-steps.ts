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
 * Takes each record to its step by the fewest transitions that the viewer may perform. Each is checked, stored and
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
      // No shortest way is longer than this. Only a hook that moves the record back can make it so.
      const mayGoOn = record && from !== undefined && round < workflow.steps.length;
      const transition = mayGoOn && firstOnWay(workflow, from, step, (next) => mayPerform(record, workflow, next));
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

/** The first transition of a shortest way, by a breadth-first search. */
function firstOnWay(
  { transitions }: Workflow,
  from: string,
  to: string,
  isAllowed: (transition: Transition) => boolean,
): Transition | undefined {
  const reached = new Map<string, Transition | undefined>([[from, undefined]]);
  for (const [step, first] of reached) {
    if (step === to) return first;
    for (const next of transitions) {
      if (next.from.includes(step) && !reached.has(next.to) && isAllowed(next)) reached.set(next.to, first ?? next);
    }
  }
  return undefined;
}

/** `from` is undefined where the step is hidden. The refusal then does not depend on it. */
function refusal({ name }: Entity, workflow: Workflow, from: string | undefined, to: string): AmbitError {
  if (from !== undefined && !firstOnWay(workflow, from, to, () => true)) {
    return conflict(`This ${name} is at ${from}, and no transitions lead from there to ${to}.`);
  }
  return forbidden(`Your roles do not let you move this ${name} to ${to}.`);
}
