import { WORKFLOW } from "./data/rows.ts";
import type { Samples, Work } from "./work.ts";

// The requests of a CRM's screens beyond a page by name. The peer's functions are in servers/peer-functions.ts.

const NODES = "nodes { id name }";
const BY_NAME = "orderBy: [{ field: NAME }]";

const accounts = (args: string) => `accounts(first: 50, ${args}) { ${NODES} }`;

/** A request that is sent with each of some sample texts in turn, as the variable `$text`. */
function withTexts(name: string, sample: keyof Samples, ambit: string, peer: string, type = "String"): Work {
  return {
    name,
    ambit: `query ($text: ${type}) { ${ambit} }`,
    peer: `query ($text: String) { ${peer} }`,
    variants: (samples) => (samples[sample] as string[]).map((text) => ({ text })),
  };
}

const fromFunction = (name: string) => `accounts: ${name}(sample: $text) { ${NODES} }`;

const typeAhead = (name: string, sample: keyof Samples): Work => ({
  ...withTexts(
    name,
    sample,
    'search(text: $text, entities: ["Account"]) { id title }',
    "search: typeAhead(sample: $text) { nodes { id title: name } }",
    "String!",
  ),
  asAmbit: ({ search }) => ({ search: search.nodes }),
});

const atStep = (name: string, step: string): Work => ({
  name,
  ambit: `{ ${accounts(`${BY_NAME}, filter: { workflowStep: { workflow: "${WORKFLOW.name}", in: ["${step}"] } }`)} }`,
  peer: `query ($step: JSON) { accounts: atStep(step: $step) { ${NODES} } }`,
  variants: () => [{ step: { [WORKFLOW.id]: step } }],
});

export const COUNTED_PAGE: Work = {
  name: "page, count",
  ambit: `{ accounts(first: 50, ${BY_NAME}) { totalCount ${NODES} } }`,
  peer: `{ accountCount accounts: allAccounts(first: 50, orderBy: NAME_ASC) { ${NODES} } }`,
  asAmbit: ({ accountCount, accounts }) => ({ accounts: { totalCount: accountCount, ...accounts } }),
};

export const RECENT_PAGE: Work = {
  name: "recently updated",
  ambit: `{ ${accounts("orderBy: [{ field: UPDATED_AT, direction: DESC }]")} }`,
  peer: `{ accounts: allAccounts(first: 50, orderBy: [UPDATED_AT_DESC, ID_DESC]) { ${NODES} } }`,
};

export const BY_PHONE = withTexts(
  "account by phone",
  "phones",
  accounts("filter: { phone: { eq: $text } }"),
  `accounts: allAccounts(first: 50, orderBy: CREATED_AT_ASC, condition: { phone: $text }) { ${NODES} }`,
);

export const TYPE_AHEAD = [typeAhead("type-ahead, 1 letter", "letters"), typeAhead("type-ahead, a word", "nameStarts")];

/** An index serves each of these, so each should cost about what a page by name does. */
export const INDEXED_WORK: Work[] = [
  COUNTED_PAGE,
  RECENT_PAGE,
  withTexts(
    "updated since",
    "moments",
    accounts("orderBy: [{ field: UPDATED_AT }], filter: { updatedAt: { gte: $text } }"),
    fromFunction("updatedSince"),
    "DateTime",
  ),
  {
    name: "order by phone",
    ambit: `{ ${accounts("orderBy: [{ field: PHONE }]")} }`,
    peer: `{ accounts: allAccounts(first: 50, orderBy: PHONE_ASC) { ${NODES} } }`,
  },
  {
    name: "order by revenue",
    ambit: `{ ${accounts("orderBy: [{ field: ANNUAL_REVENUE }]")} }`,
    peer: `{ accounts: byRevenue { ${NODES} } }`,
  },
  withTexts(
    "contact by email",
    "emails",
    "contacts(first: 50, filter: { email: { eq: $text } }) { nodes { id lastName } }",
    "contacts: allContacts(first: 50, orderBy: CREATED_AT_ASC, condition: { email: $text }) { nodes { id lastName } }",
  ),
  BY_PHONE,
  withTexts(
    "phone starts with",
    "phoneStarts",
    accounts(`${BY_NAME}, filter: { phone: { startsWith: $text } }`),
    fromFunction("phoneStartsWith"),
  ),
  withTexts(
    "name starts with",
    "nameStarts",
    accounts(`${BY_NAME}, filter: { name: { startsWith: $text } }`),
    fromFunction("nameStartsWith"),
  ),
  ...TYPE_AHEAD,
];

const withContacts = (quantifier: string, peerFunction: string): Work => ({
  name: `contacts: ${quantifier}`,
  ambit: `{ ${accounts(`${BY_NAME}, filter: { contacts: { ${quantifier}: {} } }`)} }`,
  peer: `{ accounts: ${peerFunction} { ${NODES} } }`,
});

const BATCHES = 8;

/** Each connection has a batch of its own at any time, and no request sends the value that is already stored. */
const BULK_EDIT: Work = {
  name: "bulk edit",
  ambit:
    "mutation ($ids: [ID!]!, $value: Int) { edit: updateAccounts(ids: $ids, input: { employees: $value }) { ids } }",
  peer: "mutation ($ids: [UUID], $value: Int) { edit: bulkEdit(input: { ids: $ids, value: $value }) { ids: result } }",
  variants: ({ manyIds }, contender) =>
    [0, 1].flatMap((odd) =>
      Array.from({ length: BATCHES }, (_, batch) => ({
        ids: manyIds.filter((_, index) => index % BATCHES === batch),
        value: 10 + contender * 2 + odd,
      })),
    ),
};

/** What these cost depends on the data, and has no target in pages. */
export const OTHER_WORK: Work[] = [
  atStep("at a rare step", "At risk"),
  atStep("at a common step", "Active"),
  withContacts("some", "withContacts"),
  withContacts("none", "withoutContacts"),
  {
    name: "search, 3 common letters",
    ambit: `{ ${accounts(`${BY_NAME}, search: "cor"`)} }`,
    peer: `{ accounts: searchCommon(word: "cor") { ${NODES} } }`,
  },
  BULK_EDIT,
];

/** A request that has to read every row in reach. */
export interface WholeWork extends Work {
  /** The same in SQL with no permissions. `inReach` holds for the rows of a table's alias that the viewer's level reaches. */
  plain(inReach: (alias: string) => string): string;
}

const FOLDED_TEXT = ["name", "website", "phone", "description"]
  .map((column) => `coalesce(ambit_fold_search(${column}), '')`)
  .join(" || chr(10) || ");

export const WHOLE_WORK: WholeWork[] = [
  {
    name: "sum",
    ambit: "{ accounts { aggregates { employees { sum } } } }",
    peer: "{ sum: sumOfEmployees }",
    asAmbit: (employees) => ({ accounts: { aggregates: { employees } } }),
    plain: (inReach) => `select sum(employees) from accounts a where ${inReach("a")}`,
  },
  {
    name: "grouped totals",
    ambit: `{ accounts { groups(by: [{ field: INDUSTRY }]) { keys { label } count aggregates { employees { sum } } } } }`,
    peer: "{ byIndustry { nodes { label count sum } } }",
    asAmbit: ({ byIndustry }) => ({
      accounts: {
        groups: byIndustry.nodes.map(({ label, count, sum }) => ({
          ...{ keys: [{ label }], count },
          aggregates: { employees: { sum } },
        })),
      },
    }),
    plain: (inReach) => `select i.name, g.* from (
      select industry_id, count(*), sum(employees) from accounts a where ${inReach("a")} group by 1) g
      left join industries i on i.id = industry_id order by 1`,
  },
  {
    name: "order with no index",
    ambit: `{ ${accounts("orderBy: [{ field: EMPLOYEES }]")} }`,
    peer: `{ accounts: allAccounts(first: 50, orderBy: EMPLOYEES_ASC) { ${NODES} } }`,
    plain: (inReach) => `select id, name from accounts a where ${inReach("a")} order by employees, id limit 50`,
  },
  {
    name: "order by owner",
    ambit: `{ ${accounts("orderBy: [{ field: OWNER }]")} }`,
    peer: `{ accounts: byOwner { ${NODES} } }`,
    plain: (inReach) => `select a.id, a.name from accounts a left join users u on u.id = a.owner_id
      where ${inReach("a")} order by coalesce(u.full_name, u.username), a.id limit 50`,
  },
  {
    name: "order by account",
    ambit: "{ contacts(first: 50, orderBy: [{ field: ACCOUNT }]) { nodes { id lastName } } }",
    peer: "{ contacts: contactsByAccountName { nodes { id lastName } } }",
    plain: (inReach) => `select c.id, c.last_name from contacts c left join accounts a on a.id = c.account_id
      and ${inReach("a")} where ${inReach("c")} order by a.name, c.id limit 50`,
  },
  {
    name: "search, 2 letters",
    ambit: `{ ${accounts(`${BY_NAME}, search: "qx"`)} }`,
    peer: `{ accounts: searchAccounts(first: 50, word: "qx") { ${NODES} } }`,
    plain: (inReach) => `select id, name from (select * from accounts a where ${inReach("a")}
      and ${FOLDED_TEXT} like '%qx%' offset 0) found order by name, id limit 50`,
  },
];
