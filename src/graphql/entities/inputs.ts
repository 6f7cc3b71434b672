import { ID } from "type-graphql";
import { type Entity, type Field, isAssignable, livesInOrganization } from "../../records/entities/entity.js";
import { type InputSpec, inputType } from "../declare.js";
import type { EntityApi } from "../feature.js";
import { SCALARS, withFreeNames } from "./filters.js";
import { describeField } from "./record-type.js";
import { baseName } from "./registry.js";

export const OWNER_INPUT: InputSpec = {
  name: "ownerId",
  type: () => ID,
  nullable: true,
  description:
    "The owner. Default: the viewer, or the viewer's only unit in that organization. Users and units have no default.",
};

export const ORGANIZATION_INPUT: InputSpec = {
  name: "organizationId",
  type: () => ID,
  nullable: true,
  description: "The organization that it will live in. Default: the viewer's, unless that is the global one.",
};

export function createInput({ entity, createInput: extra = [] }: EntityApi): InputSpec {
  const fields = entity.fields.filter(({ changedBy }) => changedBy !== "configure");
  const type = inputType(`Create${baseName(entity)}Input`, `A new ${baseName(entity)}.`, [
    ...fields.map((field) => inputField(field, !field.required || field.default !== undefined)),
    ...(isAssignable(entity) ? [OWNER_INPUT] : []),
    ...(livesInOrganization(entity) && !entity.isChild ? [ORGANIZATION_INPUT] : []),
    ...linkInputs(entity, ""),
    ...withFreeNames(entity, extra),
  ]);
  return { name: "input", type: () => type, description: "The new record." };
}

export function updateInput({ entity, updateInput: extra = [] }: EntityApi): InputSpec {
  const fields = entity.fields.filter(({ actions }) => actions.includes("EDIT"));
  const type = inputType(`Update${baseName(entity)}Input`, "A field left out stays as it is; null clears it.", [
    ...fields.map((field) => inputField(field, true)),
    ...linkInputs(entity, " Replaces the entries that the viewer can see, and keeps the others."),
    ...withFreeNames(entity, extra),
  ]);
  return { name: "input", type: () => type, description: "What to change." };
}

export function inputField(field: Field, nullable: boolean): InputSpec {
  return { name: field.inputName, type: () => SCALARS[field.type], description: describeField(field), nullable };
}

function linkInputs({ links }: Entity, note: string): InputSpec[] {
  return links.map((link) => ({
    name: link.inputName,
    type: () => [ID],
    nullable: true,
    description: link.description + note,
  }));
}
