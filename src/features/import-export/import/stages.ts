import { isNothing } from "../../../access/scope.js";
import type { Workflow } from "../../../records/entities/catalog.js";
import { AmbitError, forbidden } from "../../../errors.js";
import { moveToSteps } from "../../workflows/move-to-steps.js";
import type { Column } from "../columns.js";
import { quoted } from "../csv/errors.js";
import type { Job } from "./job.js";
import { VALUE_PREFIX } from "./options.js";
import { UnknownValue } from "./unknown-values.js";

export type StepColumn = Column & { kind: "step" };

/** A record that a row puts at another step. */
export interface StepChange {
  row: number;
  id: string;
  column: StepColumn;
  step: string;
}

const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/**
 * The step that a cell names. Other systems say more than the step, as in "Closed Won", "3 - Proposal",
 * "Working - Contacted" and "Negotiation/Review". Any other word could change the meaning, as in "Not Qualified".
 */
function stepNamed({ steps }: Workflow, text: string): string | undefined {
  if (steps.includes(text)) return text;
  const bare = text.replace(/^(?:\d+|closed|open|working)[\s_.:-]*/i, "");
  for (const reading of [text, bare, bare.split("/")[0] ?? ""].map(letters)) {
    const [only, second] = steps.filter((step) => reading !== "" && letters(step) === reading);
    if (only !== undefined) return second === undefined ? only : undefined;
  }
  return undefined;
}

export function stepIn({ writer, entity }: Job, { workflow, name, inputName }: StepColumn, text: string): string {
  const step = stepNamed(workflow, text);
  if (step !== undefined) return step;
  if (isNothing(writer.viewer.policy.workflow(entity, workflow.name, "VIEW"))) {
    throw forbidden(`Your roles do not let you move this ${entity.name} along its workflow.`, inputName);
  }
  const message = `${quoted(text)} is not a step. The steps are: ${workflow.steps.join(", ")}.`;
  const option = `${VALUE_PREFIX}${name.split(".")[0]}.${text.length > 60 ? "<value>" : text}=<step>`;
  throw new UnknownValue("BAD_USER_INPUT", message, inputName, text, `Set the option ${option}`);
}

/** Moves stored records, notes the errors, and returns the ids of those that were moved. */
export async function storeSteps({ writer, entity, problems }: Job, changes: readonly StepChange[]): Promise<string[]> {
  const moved: string[] = [];
  for (const column of new Set(changes.map((change) => change.column))) {
    const moves = changes.filter((change) => change.column === column);
    const refusals = await moveToSteps(writer, entity, column.workflow, moves);
    for (const { row, id } of moves) {
      const refusal = refusals.get(id);
      if (refusal) problems.note(row, new AmbitError(refusal.code, refusal.message, column.inputName));
      else moved.push(id);
    }
  }
  return moved;
}
