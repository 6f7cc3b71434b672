import { type Entity, type Field, parentFieldOf } from "../entities/entity.js";
import { inherited } from "../grants/inherited.js";

/** Says what is wrong with a field as an entity's parent, as the end of a sentence that starts with "The parent". */
export function parentProblem(
  child: Pick<Entity, "ownership">,
  field: Pick<Field, "type" | "required" | "onDelete"> | undefined,
  target: Entity | undefined,
): string | undefined {
  if (field?.type !== "REFERENCE" || !field.required) return "must name a required REFERENCE among the fields.";
  if (field.onDelete === "refuse") return "cannot refuse a deletion, since children are deleted with it.";
  if (!target || target.kind === "directory") return "must refer to another CRM or custom entity.";
  if (target.isChild) return `refers to ${target.name}, which is a child. A child cannot be a parent.`;
  if (target.ownership === child.ownership) return undefined;
  return `refers to ${target.name}, whose ownership is ${target.ownership}. A child must have the same.`;
}

/** Gives each child its parent's entity and kinds of grant. The entities must have their final names. */
export function withParents(entities: readonly Entity[]): Entity[] {
  return entities.map((entity) => {
    if (!entity.isChild) return entity;
    const field = parentFieldOf(entity);
    const parent = entities.find(({ key }) => key === field?.target);
    const problem = parentProblem(entity, field, parent);
    if (problem || !parent) throw new Error(`The entity ${entity.name}: its parent ${problem}`);
    return { ...entity, parent, grantKinds: parent.grantKinds.map((kind) => inherited(kind, parent)) };
  });
}
