import { inWords } from "../components/words.js";
import type { AccessLevel, SecurablesQuery } from "../generated/graphql.js";
import { keyOf, type Target } from "./levels.js";

export interface MatrixRow {
  label: string;
  /** The entity that it is, or is a part of. */
  entity: string;
  /** For a child entity: the entity of its parents. */
  parentEntity?: string | null;
  kind: "entity" | "field" | "workflow" | "transition";
  /** Says what the row is about, for the names of its controls. */
  fullLabel: string;
  /** The levels that it can take. */
  levels: readonly AccessLevel[];
  cells: { action: Target[3]; key: string }[];
  /** What it unfolds into. */
  parts: MatrixRow[];
}

/** Fields and transitions follow the row above unless they have a level of their own. */
export const canFollow = ({ kind }: MatrixRow): boolean => kind === "field" || kind === "transition";

export function matrixRows({ entities, workflows = [] }: SecurablesQuery): MatrixRow[] {
  return entities.map((entity) => {
    const row = (
      kind: MatrixRow["kind"],
      name: string,
      part: string | null,
      actions: readonly Target[3][],
    ): MatrixRow => ({
      kind,
      entity: entity.name,
      parentEntity: entity.fields.find((field) => field.name === entity.parent)?.target,
      label: inWords(part ?? name),
      fullLabel: part ? `${inWords(name)} ${inWords(part)}` : inWords(name),
      levels: entity.accessLevels,
      cells: actions.map((action) => ({
        action,
        key: keyOf(kind === "entity" || kind === "field" ? "entity" : "workflow", name, part, action),
      })),
      parts: [],
    });
    const fields = entity.fields
      .filter(({ actions }) => actions.length > 0)
      .map(({ name, actions }) => row("field", entity.name, name, actions));
    const steps = workflows
      .filter((workflow) => workflow.entity === entity.name)
      .flatMap(({ name, transitions }) => [
        row("workflow", name, null, ["VIEW", "PERFORM"]),
        ...transitions.map((transition) => row("transition", name, transition.name, ["PERFORM"])),
      ]);
    return { ...row("entity", entity.name, null, entity.actions), parts: [...fields, ...steps] };
  });
}
