import { isNothing } from "../../../access/scope.js";
import { type Entity, type Field, fieldOf } from "../../../records/entities/entity.js";
import { EXTERNAL_ID } from "../../../records/entities/external-id.js";
import { nameOn, newcomerOf } from "../../../records/entities/newcomers.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import type { Column, KeyName } from "../columns.js";

/** The entities that keep a person's name in one field, where other systems have two. */
const WHOLE_NAMES: Readonly<Record<string, string>> = { Lead: "name", User: "fullName" };

/** The field that holds such a key of the entity's records, if there is one. */
export function keyField(entity: Entity, key: KeyName): Field | undefined {
  if (key === "externalId") return newcomerOf(entity, EXTERNAL_ID);
  if (key === "email") return entity.fields.find(({ format }) => format === "email");
  return entity.key === "Account" ? fieldOf(entity, "website") : undefined;
}

/** The columns that no export has. A header stands for one only through a mapping or a suggestion. */
export function furtherColumns(viewer: Viewer, entity: Entity): Column[] {
  return [...keyColumns(viewer, entity), ...nameParts(entity), ...stepColumns(viewer, entity)];
}

function keyColumns({ catalog }: Viewer, entity: Entity): Column[] {
  return entity.fields.flatMap((field) => {
    if (field.type !== "REFERENCE") return [];
    const keys = (["externalId", "email", "domain"] as const).filter((key) => keyField(catalog.targetOf(field), key));
    const { name, type, inputName } = field;
    return keys.map((by): Column => ({
      kind: "reference",
      field,
      by,
      name: `${name}.${by}`,
      type,
      inputName,
      aliases: [],
    }));
  });
}

function nameParts(entity: Entity): Column[] {
  const field = Object.hasOwn(WHOLE_NAMES, entity.key) ? fieldOf(entity, WHOLE_NAMES[entity.key] ?? "") : undefined;
  if (!field) return [];
  return ["firstName", "lastName"].map((part, place): Column => {
    const name = nameOn(entity, part);
    return { kind: "namePart", field, place, name, type: "STRING", inputName: name, aliases: [] };
  });
}

/** `step` is the entity's only workflow, or the only one that the viewer may view. Otherwise each has its own column. */
function stepColumns({ catalog, policy }: Viewer, entity: Entity): Column[] {
  const all = catalog.workflowsOf(entity);
  const viewable = all.filter(({ name }) => !isNothing(policy.workflow(entity, name, "VIEW")));
  const workflows = all.length === 1 ? all : viewable;
  return workflows.map((workflow): Column => {
    const step = nameOn(entity, "step");
    const fullName = `${step}.${workflow.name}`;
    const [name, aliases] = workflows.length === 1 ? [step, [fullName, "stage"]] : [fullName, []];
    return { kind: "step", workflow, name, type: "SELECT", inputName: name, aliases };
  });
}
