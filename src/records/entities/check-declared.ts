import { Catalog } from "./catalog.js";
import { type Entity, type Field, fieldOf, hasOwnerColumn } from "./entity.js";

/** Catches what the types of a declaration cannot, before it reaches the schema or the database. */
export function checkDeclared(entities: readonly Entity[]): void {
  const catalog = new Catalog(entities);
  for (const entity of entities) {
    const [problem] = problemsOf(entity, catalog);
    if (problem) throw new Error(`The entity ${entity.name}: ${problem}`);
  }
}

function* problemsOf(entity: Entity, { entities }: Catalog): Generator<string> {
  const named = (name: string | undefined): Entity | undefined => entities.find((other) => other.name === name);
  if (!/^[A-Z][A-Za-z0-9]*$/.test(entity.name)) yield "its name must be in PascalCase.";
  if (!isCamelCase(entity.plural) || entity.plural.toLowerCase() === entity.name.toLowerCase()) {
    yield "its plural must be in camelCase, and differ from its name.";
  }
  if (entities.some((other) => other !== entity && other.table === entity.table)) yield "its plural is taken.";
  if (!entity.fields.some(({ actions }) => actions.includes("EDIT"))) yield "it needs a field that can be edited.";
  if (entity.title.some((field) => field.type !== "STRING")) yield "its title must be made of STRING fields.";
  for (const field of entity.fields) {
    const problem = fieldProblem(entity, field, named(field.target));
    if (problem) yield `the field ${field.name} ${problem}`;
  }
  for (const [name, { entity: childName, via }] of Object.entries(entity.connections)) {
    const child = named(childName);
    const refersBack = child && (via === "owner" ? hasOwnerColumn(child) : fieldOf(child, via)?.target === entity.name);
    if (!refersBack) yield `the connection ${name} needs ${childName}.${via} to refer to it.`;
  }
}

function fieldProblem(entity: Entity, field: Field, target: Entity | undefined): string | undefined {
  if (!isCamelCase(field.name)) return "must have a name in camelCase.";
  if ((field.type === "SELECT") !== Boolean(field.options?.length)) return "needs options exactly if it is a SELECT.";
  if (field.unique === "organization" && entity.ownership === "NONE")
    return "cannot be unique in each organization, since its records live in none.";
  if (field.facet && field.type !== "SELECT" && field.type !== "REFERENCE")
    return "must be a SELECT or a REFERENCE to be a facet.";
  if (field.type !== "REFERENCE")
    return field.target === undefined ? undefined : "is no REFERENCE, so it has no target.";
  if (!target) return "needs the name of a declared entity as its target.";
  if (entity.ownership === "NONE" && target.ownership !== "NONE") return "would refer across organizations.";
  return undefined;
}

const isCamelCase = (name: string): boolean => /^[a-z][A-Za-z0-9]*$/.test(name);
