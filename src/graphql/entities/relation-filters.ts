import type { Entity } from "../../records/entities/entity.js";
import { filterableConnections } from "../../records/sql/relation-filters.js";
import { type InputSpec, inputType, type TypeThunk } from "../declare.js";
import { JsonScalar } from "../scalars.js";
import { baseName, typesOf } from "./registry.js";

const OWNERS = { USER: "User", BUSINESS_UNIT: "BusinessUnit", ORGANIZATION: "Organization" };

const quantifiers = (type: TypeThunk): InputSpec[] => [
  { name: "some", type, nullable: true, description: "At least one that the viewer may view matches this filter." },
  { name: "none", type, nullable: true, description: "None that the viewer may view matches this filter." },
];

const ReferencedByFilter = inputType(
  "ReferencedByFilter",
  'Conditions on the records that refer to this one. Their filter names fields directly, as in `{state: {eq: "open"}}`.',
  [
    { name: "entity", type: () => String, description: "The name of their entity." },
    { name: "field", type: () => String, description: "The name of their reference." },
    ...quantifiers(() => JsonScalar),
  ],
);

export const REFERENCED_BY: InputSpec = {
  name: "referencedBy",
  type: () => ReferencedByFilter,
  description: "By the records that refer to it, also where it has no connection to them.",
};

/** The filter by the owner's own record, unless the entity has no owners. `entity` is undefined for CustomRecord. */
export function ownerFilters(entity: Entity | undefined): InputSpec[] {
  if (entity?.ownership === "NONE") return [];
  const owner = entity && OWNERS[entity.ownership];
  const type = (): object => (owner ? typesOf(owner).filter : JsonScalar);
  return [{ name: "owner", type, description: "The owner's own record is viewable and matches." }];
}

export function connectionFilters(entity: Entity): InputSpec[] {
  const filterable = filterableConnections(entity);
  return Object.entries(entity.connections)
    .filter(([name]) => filterable.includes(name))
    .map(([name, { entity: child }]) => {
      const type = inputType(
        `${baseName(entity)}${name.charAt(0).toUpperCase()}${name.slice(1)}Filter`,
        `Conditions on the \`${name}\` of one ${baseName(entity)}. All that are given must hold.`,
        quantifiers(() => typesOf(child).filter),
      );
      return { name, type: () => type, description: `By \`${name}\`.` };
    });
}
