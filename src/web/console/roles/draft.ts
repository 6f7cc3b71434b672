import type { Choice } from "../components/search-select.js";
import { inWords } from "../components/words.js";
import type {
  AccessLevel,
  Action,
  Capability,
  UpdateRoleInput,
  WholeRoleFragment,
  WorkflowAction,
} from "../generated/graphql.js";
import { levelsOf, targetOf } from "./levels.js";

/** A role as it is being edited. */
export interface Draft {
  name: string;
  description: string;
  onlyIn: Choice | null;
  /** By `keyOf`. An entity or a workflow without an entry has None. A field or a transition without one follows its row. */
  levels: ReadonlyMap<string, AccessLevel>;
  capabilities: readonly Capability[];
}

export function withLevels(draft: Draft, changes: [key: string, level: AccessLevel | undefined][]): Draft {
  const levels = new Map(draft.levels);
  for (const [key, level] of changes) {
    if (!level || (level === "NONE" && targetOf(key)[2] === null)) levels.delete(key);
    else levels.set(key, level);
  }
  return { ...draft, levels };
}

export function draftOf(role: WholeRoleFragment): Draft {
  const { name, description, capabilities, onlyInOrganizationId: id, onlyInOrganization } = role;
  const onlyIn = id ? (onlyInOrganization ?? { id, name: "A hidden organization" }) : null;
  return withLevels({ name, description: description ?? "", onlyIn, capabilities, levels: new Map() }, levelsOf(role));
}

/** Names a field only if it was changed, since the viewer may not be allowed to write it. */
export function inputOf(draft: Draft, saved: Draft): UpdateRoleInput {
  const entries = [...draft.levels].map(([key, level]) => [...targetOf(key), level] as const);
  return {
    name: draft.name === saved.name ? undefined : draft.name,
    description: draft.description === saved.description ? undefined : draft.description || null,
    onlyInOrganizationId: draft.onlyIn?.id === saved.onlyIn?.id ? undefined : (draft.onlyIn?.id ?? null),
    capabilities: [...draft.capabilities],
    permissions: entries
      .filter(([kind]) => kind === "entity")
      .map(([, entity, field, action, level]) => ({ entity, field, action: action as Action, level })),
    workflowPermissions: entries
      .filter(([kind]) => kind === "workflow")
      .map(([, workflow, transition, action, level]) => ({
        workflow,
        transition,
        action: action as WorkflowAction,
        level,
      })),
  };
}

export interface Difference {
  subject: string;
  before: string | { level: AccessLevel };
  after: string | { level: AccessLevel };
  /** Makes the same change to another draft. */
  apply(draft: Draft): Draft;
}

export function differences(before: Draft, after: Draft): Difference[] {
  const found: Difference[] = [];
  for (const key of ["name", "description"] as const) {
    if (before[key] === after[key]) continue;
    found.push({
      subject: inWords(key),
      before: before[key],
      after: after[key],
      apply: (draft) => ({ ...draft, [key]: after[key] }),
    });
  }
  if (before.onlyIn?.id !== after.onlyIn?.id) {
    const where = ({ onlyIn }: Draft): string => onlyIn?.name ?? "Every organization";
    found.push({
      subject: "Counts in",
      before: where(before),
      after: where(after),
      apply: (draft) => ({ ...draft, onlyIn: after.onlyIn }),
    });
  }
  for (const key of new Set([...before.levels.keys(), ...after.levels.keys()])) {
    if (before.levels.get(key) === after.levels.get(key)) continue;
    const [, name, part, action] = targetOf(key);
    const shown = ({ levels }: Draft): Difference["before"] =>
      part && !levels.has(key) ? "As above" : { level: levels.get(key) ?? "NONE" };
    found.push({
      subject: [action, name, part].flatMap((word) => (word ? inWords(word) : [])).join(" · "),
      before: shown(before),
      after: shown(after),
      apply: (draft) => withLevels(draft, [[key, after.levels.get(key)]]),
    });
  }
  for (const capability of new Set([...before.capabilities, ...after.capabilities])) {
    const isOn = after.capabilities.includes(capability);
    if (isOn === before.capabilities.includes(capability)) continue;
    found.push({
      subject: inWords(capability),
      before: isOn ? "Off" : "On",
      after: isOn ? "On" : "Off",
      apply: (draft) => ({
        ...draft,
        capabilities: [...draft.capabilities.filter((held) => held !== capability), ...(isOn ? [capability] : [])],
      }),
    });
  }
  return found;
}
