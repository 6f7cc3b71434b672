import {
  type Action,
  type Capability,
  type Permission,
  type SecuredEntity,
  type SecuredWorkflow,
  WORKFLOW_ACTIONS,
  type WorkflowPermission,
} from "../../../access/permissions.js";
import { inWords, type Level, LEVELS, LEVELS_BY_OWNERSHIP } from "../../../access/levels.js";
import type { Place } from "./place.js";
import { ANY_NAME, oneOf, type Words } from "./words.js";

/** The entities and workflows that a file may refer to. */
export interface Vocabulary {
  entities: readonly SecuredEntity[];
  /** By their names in the API. */
  capabilities: readonly Capability[];
  /** Null if the caller may not list workflows. The server then checks their names when it saves the roles. */
  workflows: readonly SecuredWorkflow[] | null;
}

export type Located<Item> = [item: Item, line: number];

const LEVEL_WORDS = oneOf("level", LEVELS, inWords);
const WORKFLOW_KEYS = oneOf("key of a workflow", [...WORKFLOW_ACTIONS, "transitions"], (key) => key.toLowerCase());

const actionsOf = (subject: string, actions: readonly Action[]): Words<Action> =>
  oneOf(`action on ${subject}`, actions, (action) => action.toLowerCase());

/** Reads a mapping for which None, an empty value and a missing key all mean that it has no entries. */
export function section<Key extends string>(
  place: Place | undefined,
  example: string,
  keys: Words<Key>,
): Map<Key, Place> {
  return !place || place.isNullOrNone ? new Map<Key, Place>() : place.mapping(example, keys);
}

function* byName<Item extends { name: string }>(
  items: readonly Item[],
  kind: string,
  read: (names: Words<string>) => Map<string, Place>,
): Generator<[Item, Place]> {
  const names = items.map(({ name }) => name);
  const places = read(oneOf(kind, names));
  for (const item of items) {
    const place = places.get(item.name);
    if (place) yield [item, place];
  }
}

export function* readEntities(place: Place | undefined, { entities }: Vocabulary): Generator<Located<Permission>> {
  for (const [entity, actions] of byName(entities, "entity", (names) => section(place, "Account:", names))) {
    for (const [action, value] of section(actions, "view: User", actionsOf(entity.name, entity.actions))) {
      const level = value.isNull ? "NONE" : readLevel(value, entity);
      if (level) yield [{ entity: entity.name, field: null, action, level }, value.line];
    }
  }
}

export function* readFields(place: Place | undefined, { entities }: Vocabulary): Generator<Located<Permission>> {
  for (const [entity, fields] of byName(entities, "entity", (names) => section(place, "Account:", names))) {
    const secured = entity.securedFields.filter(({ actions }) => actions.length > 0);
    const kind = `field of ${entity.name} with permissions`;
    for (const [field, actions] of byName(secured, kind, (names) => fields.mapping("phone:", names))) {
      const subject = `${entity.name}.${field.name}`;
      if (actions.isNull) actions.report(`${subject} has no levels. Add a line such as \`view: None\`, or remove it.`);
      for (const [action, value] of actions.mapping("view: None", actionsOf(subject, field.actions))) {
        const level = readOwnLevel(value, entity, "entity");
        if (level) yield [{ entity: entity.name, field: field.name, action, level }, value.line];
      }
    }
  }
}

export function* readWorkflows(place: Place | undefined, known: Vocabulary): Generator<Located<WorkflowPermission>> {
  const namesOf = (kind: string, items: readonly { name: string }[] | null | undefined): Words<string> => {
    const names = items?.map(({ name }) => name);
    return names ? oneOf(kind, names) : ANY_NAME;
  };
  for (const [workflow, body] of section(place, "lead_qualification:", namesOf("workflow", known.workflows))) {
    const definition = known.workflows?.find(({ name }) => name === workflow);
    const entity = known.entities.find(({ name }) => name === definition?.entity);
    for (const [action, value] of section(body, "view: User", WORKFLOW_KEYS)) {
      if (action !== "transitions") {
        const level = value.isNull ? "NONE" : readLevel(value, entity);
        if (level) yield [{ workflow, transition: null, action, level }, value.line];
        continue;
      }
      const names = namesOf(`transition of ${workflow}`, definition?.transitions);
      for (const [transition, own] of value.mapping("reopen: None", names)) {
        const level = readOwnLevel(own, entity, "workflow");
        if (level) yield [{ workflow, transition, action: "PERFORM", level }, own.line];
      }
    }
  }
}

export function* readCapabilities(place: Place | undefined, known: Vocabulary): Generator<Located<Capability>> {
  const words = oneOf("capability", known.capabilities);
  for (const item of place?.list() ?? []) {
    const capability = item.word("a capability such as `- EXPORT_RECORDS`", words);
    if (capability) yield [capability, item.line];
  }
}

function readLevel(place: Place, entity: SecuredEntity | undefined): Level | undefined {
  const level = place.word("a level", LEVEL_WORDS);
  if (!level || !entity) return level;
  const fitting = LEVELS_BY_OWNERSHIP[entity.ownership];
  if (fitting.includes(level)) return level;
  const cause = `${entity.name} has ownership ${inWords(entity.ownership)}, so ${inWords(level)} does not apply.`;
  return place.report(`${cause} Use one of: ${fitting.map(inWords).join(", ")}.`);
}

/**
 * Reads the level of a field or a transition. There, None forbids and a missing line follows the parent, so an empty
 * value is ambiguous and is refused.
 */
function readOwnLevel(place: Place, entity: SecuredEntity | undefined, parent: string): Level | undefined {
  if (!place.isNull) return readLevel(place, entity);
  return place.report(`This needs a level. Write None to forbid it, or remove the line to follow the ${parent}.`);
}
