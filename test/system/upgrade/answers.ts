import {
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  isEnumType,
  isLeafType,
  isRequiredArgument,
  isUnionType,
} from "graphql";
import { Client } from "../../support/client.js";
import type { Company } from "./company.js";

const fieldsOf = (type) =>
  Object.values<GraphQLField<unknown, unknown>>(type.getFields()).filter(({ args }) => !args.some(isRequiredArgument));

/** Every field of a type. Of a record or a list that it leads to, only what identifies it. */
function everyField(type: GraphQLNamedType): string {
  const selections = fieldsOf(type).map(({ name, type: wrapped }) => {
    const inner = getNamedType(wrapped) as GraphQLNamedType;
    if (isLeafType(inner)) return name;
    if (isUnionType(inner) || "id" in inner.getFields()) return `${name} { ... on Node { id } }`;
    return `${name} ${"pageInfo" in inner.getFields() ? "{ totalCount }" : everyField(inner)}`;
  });
  return `{ ${selections.join(" ")} }`;
}

/** Reads every field of every list that the release's schema has, and what else the company holds. */
function questions(schema: GraphQLSchema, { accountId, cursor }: Company) {
  const list = (field: string, type: GraphQLNamedType) =>
    `{ ${field} { totalCount edges { cursor node ${everyField(type)} } } }`;
  const roots = fieldsOf(schema.getQueryType()).map(({ name, type }) => {
    const inner = getNamedType(type) as GraphQLObjectType;
    const { nodes } = inner.getFields();
    return nodes ? list(`${name}(first: 500)`, getNamedType(nodes.type)) : `{ ${name} ${everyField(inner)} }`;
  });
  return [
    ...roots,
    ...["Contract", "Visit"].map((name) => list(`customRecords(entity: "${name}")`, schema.getType("CustomRecord"))),
    `{ accounts(first: 3, orderBy: { field: NAME }, after: "${cursor}") { nodes { name } } }`,
    `{ accounts(search: "söhne") { nodes { name } } }`,
    `{ accounts(filter: { name: { contains: "ood" } }) { nodes { name } } }`,
    `{ opportunities { aggregates { amount { sum min max avg } } } }`,
    `{ node(id: "${accountId}") { id } }`,
  ];
}

/** The answer to each question for each token, by "who: question". */
export async function askEverything(url: string, schema: GraphQLSchema, company: Company) {
  const answers: Record<string, { data: unknown; errors: string[] }> = {};
  for (const [who, token] of Object.entries(company.tokens)) {
    const client = new Client(url, token);
    for (const question of questions(schema, company)) {
      const { data, errors } = await client.send(question);
      answers[`${who}: ${question}`] = { data, errors: errors.map(({ code }) => code) };
    }
  }
  return answers;
}

/** The lists that describe Ambit itself, and so grow when it gains an entity, a field or a capability. */
const GROWING_LISTS = ["entities", "fields", "permissions", "capabilities", "hiddenFields", "readOnlyFields"];

/** Leaves out of those lists whatever bears a name that the release did not have. */
export function withoutNewNames<Answer>(answer: Answer, schema: GraphQLSchema, entities): Answer {
  const enums = Object.values(schema.getTypeMap()).filter(isEnumType);
  const named = [
    ...entities,
    ...entities.flatMap(({ fields }) => fields),
    ...enums.flatMap((type) => type.getValues()),
  ];
  const known = new Set(named.map(({ name }) => name));
  const namesIn = (item) => (typeof item === "string" ? [item] : [item.name, item.entity, item.field, item.action]);
  const isKnown = (item) => namesIn(item).every((name) => !name || known.has(name));
  return JSON.parse(JSON.stringify(answer), (key, value) =>
    GROWING_LISTS.includes(key) && Array.isArray(value) ? value.filter(isKnown) : value,
  );
}
