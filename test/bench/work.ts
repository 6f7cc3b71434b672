import { idSql, INDUSTRIES, tradeSql } from "./data/rows.ts";
import type { Person } from "./data/worlds.ts";
import { query } from "./support/postgres.ts";

/** One kind of request in both schemas. Aliases give the two answers the same form. */
export interface Work {
  name: string;
  ambit: string;
  peer: string;
  /** The variables of successive requests. */
  variants?: (samples: Samples, contender: number) => object[];
  /** Gives the peer's answer the form of Ambit's, where aliases cannot. */
  asAmbit?: (data) => object;
}

export interface Samples {
  /** Accounts that the viewer owns. */
  ids: string[];
  manyIds: string[];
  phones: string[];
  /** Each is the start of about one phone number in 10,000. */
  phoneStarts: string[];
  /** The first five letters of names. */
  nameStarts: string[];
  letters: string[];
  /** Of contacts that the viewer owns. */
  emails: string[];
  /** Moments at which the viewer's accounts were last updated. */
  moments: string[];
  industries: string[];
  words: string[];
  /** In the middle of the alphabet, as this contender writes a cursor. */
  cursor?: string;
}

const AMBIT_BY_NAME = "first: 50, orderBy: [{ field: NAME }]";
const PEER_BY_NAME = "first: 50, orderBy: NAME_ASC";
const AMBIT_PAGE = "nodes { id name owner { ... on User { id fullName } } } pageInfo { hasNextPage }";
const PEER_PAGE = "nodes { id name owner: userByOwnerId { id fullName } } pageInfo { hasNextPage }";
const DETAILS = "id name website phone employees";
const CONTACTS = "nodes { id firstName lastName email }";

export const FIRST_PAGE: Work = {
  name: "first page",
  ambit: `{ accounts(${AMBIT_BY_NAME}) { ${AMBIT_PAGE} } }`,
  peer: `{ accounts: allAccounts(${PEER_BY_NAME}) { ${PEER_PAGE} } }`,
};

export const LOOKUP: Work = {
  name: "one by id",
  ambit: `query ($id: ID!) { account(id: $id) { ${DETAILS} } }`,
  peer: `query ($id: UUID!) { account: accountById(id: $id) { ${DETAILS} } }`,
  variants: ({ ids }) => ids.map((id) => ({ id })),
};

export const UPDATE: Work = {
  name: "update",
  ambit: `mutation ($id: ID!, $value: Int) {
      update: updateAccount(id: $id, input: { employees: $value }) { account { id name } } }`,
  peer: `mutation ($id: UUID!, $value: Int) {
      update: updateAccountById(input: { id: $id, accountPatch: { employees: $value } }) { account { id name } } }`,
  // No request sends the value that is already stored, which Ambit would not write.
  variants: ({ ids }, contender) => [0, 1].flatMap((odd) => ids.map((id) => ({ id, value: contender * 2 + odd }))),
};

export const WORK: Work[] = [
  FIRST_PAGE,
  {
    name: "deep page",
    ambit: `query ($after: String) { accounts(${AMBIT_BY_NAME}, after: $after) { ${AMBIT_PAGE} } }`,
    peer: `query ($after: Cursor) { accounts: allAccounts(${PEER_BY_NAME}, after: $after) { ${PEER_PAGE} } }`,
    variants: ({ cursor }) => [{ after: cursor }],
  },
  {
    name: "filter, count",
    ambit: `query ($id: ID) {
      accounts(${AMBIT_BY_NAME}, filter: { industryId: { eq: $id } }) { totalCount nodes { id name } } }`,
    peer: `query ($id: UUID) {
      accounts: allAccounts(${PEER_BY_NAME}, condition: { industryId: $id }) { totalCount nodes { id name } } }`,
    variants: ({ industries }) => industries.map((id) => ({ id })),
  },
  {
    name: "search",
    ambit: `query ($word: String) { accounts(${AMBIT_BY_NAME}, search: $word) { nodes { id name } } }`,
    peer: `query ($word: String) { accounts: searchAccounts(first: 50, word: $word) { nodes { id name } } }`,
    variants: ({ words }) => words.map((word) => ({ word })),
  },
  {
    name: "with contacts",
    ambit: `{ accounts(first: 50) { nodes { id name contacts(first: 5) { ${CONTACTS} } } } }`,
    peer: `{ accounts: allAccounts(first: 50, orderBy: CREATED_AT_ASC) {
      nodes { id name contacts: contactsByAccountId(first: 5, orderBy: CREATED_AT_ASC) { ${CONTACTS} } } } }`,
  },
  LOOKUP,
  UPDATE,
  {
    name: "hidden field",
    ambit: `{ accounts(${AMBIT_BY_NAME}) { nodes { id name annualRevenue } } }`,
    peer: `{ accounts: allAccounts(${PEER_BY_NAME}) { nodes { id name annualRevenue: revenue } } }`,
  },
];

/** Finds the cursor of one account, so that both contenders go on from the same place. */
export const CURSOR: Work = {
  name: "cursor",
  ambit: `query ($name: String) {
    accounts(${AMBIT_BY_NAME}, filter: { name: { eq: $name } }) { pageInfo { startCursor } } }`,
  peer: `query ($name: String) {
    accounts: allAccounts(${PEER_BY_NAME}, condition: { name: $name }) { pageInfo { startCursor } } }`,
};

export async function samplesFor(url: string, { user }: Person): Promise<Samples & { middleName: string }> {
  const owned = `from accounts where owner_id = ${idSql("User", user)}
    and organization_id = (select id from organizations where name = 'Main')`;
  const ofSome = (value: string, from = owned) =>
    `array(select ${value} from (select * ${from} offset 0) a order by id limit 8)`;
  const [samples] = await query(
    url,
    `select array(select id ${owned} order by id limit 16) as ids,
      array(select id ${owned} order by id limit 320) as "manyIds",
      ${ofSome("phone")} as phones, ${ofSome("left(phone, 8)")} as "phoneStarts",
      ${ofSome("left(name, 5)")} as "nameStarts", ${ofSome("left(name, 1)")} as letters,
      ${ofSome("email", owned.replace("accounts", "contacts"))} as emails,
      ${ofSome(`to_char(updated_at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')`)} as moments,
      array(select ${idSql("Industry", `n * ${INDUSTRIES / 10}`)} from generate_series(0, 7) n) as industries,
      array(select ${tradeSql("n * 111 + 30")} from generate_series(0, 7) n) as words,
      (select percentile_disc(0.5) within group (order by name) ${owned}) as "middleName"`,
  );
  return samples;
}
