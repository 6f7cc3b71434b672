import type { Client } from "../support/client.js";
import { isNumeric } from "./comparisons.js";
import { inputName, listName, orderName, typeName } from "./names.js";
import type { Filter, Question } from "./questions.js";
import type { Entity, World } from "./world.js";

export interface Page {
  first?: number;
  after?: string;
  last?: number;
  before?: string;
  offset?: number;
}

/** A list of the records whose `field` names the parent. */
export interface Nesting {
  parent: Entity;
  name: string;
  field: string;
}

/** The filter as the API takes it. Inside `matches`, a custom entity's fields go by name as a built-in one's do. */
export function filterInput(world: World, entityName: string, filter: Filter, insideMatches = false): object {
  const entity = world.entity(entityName);
  const same = (part: Filter) => filterInput(world, entityName, part, insideMatches);
  const listsFields = entity.isCustom && !insideMatches;
  switch (filter.kind) {
    case "and":
    case "or":
      return { [filter.kind]: filter.parts.map(same) };
    case "not":
      return { not: same(filter.part) };
    case "column":
      return { [filter.column]: { in: filter.ids } };
    case "shared":
      return { sharedWithMe: filter.wanted };
    case "step":
      return { workflowStep: { workflow: filter.workflow, in: filter.steps } };
    case "ownerName":
      return { ownerName: { [filter.operator]: filter.operand } };
    case "owner": {
      const owner = { USER: "User", BUSINESS_UNIT: "BusinessUnit", ORGANIZATION: "Organization" }[entity.ownershipType];
      return { owner: filterInput(world, owner, filter.part, entity.isCustom || insideMatches) };
    }
    case "referenced": {
      const { entity: other, field, connection, quantifier } = filter;
      const condition = { [quantifier]: filterInput(world, other, filter.part, !connection || insideMatches) };
      return connection ? { [connection]: condition } : { referencedBy: { entity: other, field, ...condition } };
    }
    case "related": {
      const part = filterInput(
        world,
        world.field(entityName, filter.field).target,
        filter.part,
        entity.isCustom || insideMatches,
      );
      return listsFields ? { fields: [{ name: filter.field, matches: part }] } : { [filter.field]: part };
    }
    case "value": {
      const condition = { [filter.operator]: filter.operand };
      if (listsFields) return { fields: [{ name: filter.field, ...condition }] };
      return { [inputName({ ...entity, isCustom: false }, world.field(entityName, filter.field))]: condition };
    }
  }
}

export function nestingsOf(world: World, entity: Entity): Nesting[] {
  if (entity.name === "BusinessUnit") return [{ parent: entity, name: "children", field: "ownerId" }];
  if (entity.isCustom || ["User", "Role", "Team"].includes(entity.name)) return [];
  const references = entity.fields.filter(({ type }) => type === "REFERENCE");
  return references.map(({ name, target }) => ({ parent: world.entity(target), name: listName(entity), field: name }));
}

function totalsSelection(entity: Entity) {
  const names = entity.fields.filter(isNumeric).map(({ name }) => name);
  if (entity.isCustom) return names.map((name) => `${name}: aggregate(field: "${name}") { sum min max avg }`).join(" ");
  return names.length > 0 ? `aggregates { ${names.map((name) => `${name} { sum min max avg }`).join(" ")} }` : "";
}

/**
 * Asks for several pages of one list in one request; the first comes with the count and the totals. Gives the pages;
 * or, with `nesting`, each visible parent's id and pages.
 */
export async function askPages(client: Client, world: World, question: Question, pages: Page[], nesting?: Nesting) {
  const entity = world.entity(question.entity);
  const type = typeName(entity);
  const lists = pages.map((page, index) => {
    const args = Object.entries({ entity: entity.isCustom ? entity.name : undefined, ...page })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
    return `page${index}: ${nesting?.name ?? listName(entity)}(filter: $filter, search: $search, orderBy: $orderBy, ${args.join()}) {
      edges { cursor node { id createdAt } }
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
      ${index === 0 ? `totalCount ${totalsSelection(entity)}` : ""}
    }`;
  });
  const body = nesting
    ? `parents: ${listName(nesting.parent)}(first: 100) { nodes { id ${lists.join(" ")} } }`
    : lists.join(" ");
  const data = await client.run<{ parents? }, object>(
    `query ($filter: ${type}Filter, $search: String, $orderBy: [${type}Order!]) { ${body} }`,
    {
      filter: question.filter && filterInput(world, entity.name, question.filter),
      search: question.search,
      orderBy: question.orderBy.map((key) => ({ ...key, field: orderName(entity, key.field) })),
    },
  );
  const pagesIn = (holder) => pages.map((_, index) => holder[`page${index}`]);
  return nesting ? data.parents.nodes.map((parent) => ({ id: parent.id, pages: pagesIn(parent) })) : pagesIn(data);
}
