import { LEVELS_BY_OWNERSHIP } from "../../access/levels.js";
import { Catalog } from "./catalog.js";
import { type Entity, type Field, fieldOf, hasOwnerColumn } from "./entity.js";
import { graphqlNamesOf } from "./graphql-names.js";
import { INTERNAL_TABLES } from "./internal-tables.js";
import { COLUMN_TYPES } from "./table.js";

/** Types that every schema has, and that cannot be renamed to make room for an entity. */
const RESERVED_TYPES = "Query Mutation Subscription String Int Float Boolean ID Date DateTime Decimal JSON".split(" ");

/** Ambit's columns that a field's name could lead to, and PostgreSQL's. */
const RESERVED_COLUMNS = [
  "id",
  "created_at",
  "updated_at",
  "organization_id",
  "owner_id",
  "shared_with",
  "tableoid",
  "xmin",
  "xmax",
  "cmin",
  "cmax",
  "ctid",
];

/** PostgreSQL cuts longer names short. */
const MAX_COLUMN_LENGTH = 63;

/** Catches what the types of a declaration cannot, before it reaches the schema or the database. */
export function checkDeclared(entities: readonly Entity[]): void {
  const catalog = new Catalog(entities);
  for (const entity of entities) {
    const [problem] = problemsOf(entity, catalog);
    if (problem) throw new Error(`The entity ${entity.name}: ${problem}`);
  }
}

function* problemsOf(entity: Entity, { entities }: Catalog): Generator<string> {
  const named = (name: string | undefined): Entity | undefined => entities.find((other) => other.key === name);
  if (!/^[A-Z][A-Za-z0-9]*$/.test(entity.preferred?.name ?? entity.name)) yield "its name must be in PascalCase.";
  if (!isCamelCase(entity.plural) || entity.plural.toLowerCase() === entity.name.toLowerCase()) {
    yield "its plural must be in camelCase, and differ from its name.";
  }
  if (entities.some((other) => other.key !== entity.key && other.table === entity.table)) yield "its plural is taken.";
  if (INTERNAL_TABLES.includes(entity.table)) yield `its plural names the table ${entity.table}, which is Ambit's.`;
  if (RESERVED_TYPES.includes(entity.name)) yield "its name is reserved.";
  if (!Object.hasOwn(LEVELS_BY_OWNERSHIP, entity.ownership)) {
    yield `its ownership must be one of: ${Object.keys(LEVELS_BY_OWNERSHIP).join(", ")}.`;
  }
  yield* graphqlClashes(
    entity,
    entities.slice(
      0,
      entities.findIndex(({ key }) => key === entity.key),
    ),
  );
  if (!entity.fields.some(({ actions }) => actions.includes("EDIT"))) yield "it needs a field that can be edited.";
  if (entity.title.some((field) => field.type !== "STRING")) yield "its title must be made of STRING fields.";
  for (const field of entity.fields) {
    const problem = columnProblem(entity, field) ?? fieldProblem(entity, field, named(field.target));
    if (problem) yield `the field ${field.name} ${problem}`;
  }
  for (const [name, { entity: childName, via }] of Object.entries(entity.connections)) {
    const child = named(childName);
    const refersBack = child && (via === "owner" ? hasOwnerColumn(child) : fieldOf(child, via)?.target === entity.key);
    if (!refersBack) yield `the connection ${name} needs ${childName}.${via} to refer to it.`;
  }
}

/** Built-in entities added after the first release are renamed on a clash, so they are not checked. */
function* graphqlClashes(entity: Entity, earlier: readonly Entity[]): Generator<string> {
  if (entity.preferred) return;
  const own = graphqlNamesOf(entity);
  for (const other of earlier.filter(({ preferred }) => !preferred)) {
    const clash = graphqlNamesOf(other).find((name) => own.includes(name));
    if (clash) yield `it needs the GraphQL name ${clash}, which ${other.name} has.`;
  }
}

/** Two fields in one column would each show the other's value, even where that is hidden. */
function columnProblem({ fields }: Entity, field: Field): string | undefined {
  const { column, type } = field;
  if (!Object.hasOwn(COLUMN_TYPES, type)) return `must have one of the types ${Object.keys(COLUMN_TYPES).join(", ")}.`;
  if (column.length > MAX_COLUMN_LENGTH) return "has a name that is too long for a column.";
  if (RESERVED_COLUMNS.includes(column)) return `needs the column ${column}, which is reserved.`;
  const first = fields.find((other) => other.column === column);
  return first === field ? undefined : `needs the column ${column}, which ${first?.name} has. Remove or rename one.`;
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
  if (![undefined, "clear", "refuse"].includes(field.onDelete)) return 'must have "clear" or "refuse" as its onDelete.';
  if (!target) return "needs the name of a declared entity as its target.";
  if (entity.ownership === "NONE" && target.ownership !== "NONE") return "would refer across organizations.";
  return undefined;
}

const isCamelCase = (name: string): boolean => /^[a-z][A-Za-z0-9]*$/.test(name);
