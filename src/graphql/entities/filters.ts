import { type ClassType, ID, Int } from "type-graphql";
import { type Entity, type FieldType, isShareable, takesWorkflows } from "../../records/entities/entity.js";
import { nameOn } from "../../records/entities/newcomers.js";
import { type Operator, OPERATORS } from "../../records/sql/comparison.js";
import { type InputSpec, inputType } from "../declare.js";
import { DateScalar, DateTimeScalar, DecimalScalar } from "../scalars.js";
import { baseName, CUSTOM_RECORD, typesOf } from "./registry.js";
import { connectionFilters, ownerFilters, REFERENCED_BY } from "./relation-filters.js";

export const SCALARS: Record<FieldType, object> = {
  STRING: String,
  TEXT: String,
  SELECT: String,
  INTEGER: Int,
  DECIMAL: DecimalScalar,
  BOOLEAN: Boolean,
  DATE: DateScalar,
  DATETIME: DateTimeScalar,
  REFERENCE: ID,
};

const MEANINGS: Record<Operator, string> = {
  eq: "Equal to this.",
  in: "Equal to one of these. An empty list matches nothing.",
  isNull: "Whether it is null. A hidden value counts as null.",
  eqIgnoreCase: "Equal to this text, in any letter case.",
  contains: "Holds this text, in any letter case.",
  startsWith: "Starts with this text, in any letter case.",
  gt: "Greater than this.",
  gte: "At least this.",
  lt: "Less than this.",
  lte: "At most this.",
};

export function operatorFields(operators: readonly Operator[], scalar: object): InputSpec[] {
  return operators.map((name) => ({
    name,
    description: MEANINGS[name],
    nullable: true,
    type: () => (name === "isNull" ? Boolean : name === "in" ? [scalar] : scalar),
  }));
}

function scalarFilter(name: string, type: FieldType): ClassType {
  const description = `Conditions on one ${name} value. All that are given must hold.`;
  return inputType(`${name}Filter`, description, operatorFields(OPERATORS[type], SCALARS[type]));
}

const StringFilter = scalarFilter("String", "STRING");

export const FILTERS: Record<FieldType, ClassType> = {
  STRING: StringFilter,
  TEXT: StringFilter,
  SELECT: StringFilter,
  INTEGER: scalarFilter("Int", "INTEGER"),
  DECIMAL: scalarFilter("Decimal", "DECIMAL"),
  BOOLEAN: scalarFilter("Boolean", "BOOLEAN"),
  DATE: scalarFilter("Date", "DATE"),
  DATETIME: scalarFilter("DateTime", "DATETIME"),
  REFERENCE: scalarFilter("Id", "REFERENCE"),
};

const SHARED_WITH_ME: InputSpec = {
  name: "sharedWithMe",
  type: () => Boolean,
  description: "Whether it is shared with the viewer: in person, or through a team, a unit or the organization.",
};

const WorkflowStepFilter = inputType("WorkflowStepFilter", "Matches only where the viewer may view the workflow.", [
  { name: "workflow", type: () => String, description: "The workflow's name." },
  { name: "in", type: () => [String], description: "The record is at one of these steps." },
]);

/** Renames those of Ambit's fields whose names the entity uses for fields of its own. */
export const withFreeNames = <Spec extends InputSpec>(entity: Entity, fields: readonly Spec[]): Spec[] =>
  fields.map((field) => ({ ...field, name: nameOn(entity, field.name) }));

/** `<name>Filter`, with what every record can be filtered by. `entity` is undefined for CustomRecord. */
export function filterType(entity: Entity | undefined, own: readonly InputSpec[]): ClassType {
  const name = entity ? baseName(entity) : CUSTOM_RECORD;
  const hasWorkflows = !entity || takesWorkflows(entity);
  const self = (): ClassType => typesOf(entity?.key ?? CUSTOM_RECORD).filter;
  const fields: InputSpec[] = [
    { name: "and", type: () => [self()], description: "All of these hold." },
    { name: "or", type: () => [self()], description: "One of these holds. An empty list matches nothing." },
    { name: "not", type: self, description: "This does not hold." },
    { name: "id", type: () => FILTERS.REFERENCE, description: "By id." },
    { name: "ownerId", type: () => FILTERS.REFERENCE, description: "By owner." },
    { name: "ownerName", type: () => FILTERS.STRING, description: "By the owner's name, which shows with the record." },
    ...ownerFilters(entity),
    { name: "organizationId", type: () => FILTERS.REFERENCE, description: "By organization." },
    { name: "createdAt", type: () => FILTERS.DATETIME, description: "By the time of creation." },
    { name: "updatedAt", type: () => FILTERS.DATETIME, description: "By the time of the last change." },
    ...(hasWorkflows ? [{ name: "workflowStep", type: () => WorkflowStepFilter, description: "By step." }] : []),
    ...(!entity || isShareable(entity.parent ?? entity) ? [SHARED_WITH_ME] : []),
    REFERENCED_BY,
  ];
  return inputType(
    `${name}Filter`,
    `Conditions on ${name} records. All that are given must hold. A hidden value counts as null.`,
    [...(entity ? withFreeNames(entity, fields) : fields), ...own].map((field) => ({ ...field, nullable: true })),
  );
}

export function entityFilterType(entity: Entity): ClassType {
  const fields = entity.fields.flatMap(({ name, inputName, type, target }): InputSpec[] => {
    const direct = { name: inputName, type: () => FILTERS[type], description: `By \`${name}\`.` };
    if (target === undefined) return [direct];
    return [direct, { name, type: () => typesOf(target).filter, description: `\`${name}\` is viewable and matches.` }];
  });
  const links = entity.links.map(({ name, target }) => ({
    name,
    type: () => typesOf(target).filter,
    description: `One of \`${name}\` is viewable and matches.`,
  }));
  return filterType(entity, [...fields, ...links, ...connectionFilters(entity)]);
}
