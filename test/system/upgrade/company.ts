import type { Client } from "../../support/client.js";

// Operations here are text, not generated documents: they are written against the first release, and never change.

const DEMO_PASSWORD = "ambit-demo";
const DEMO_USERS = ["john", "mary", "mike", "robert", "mark", "grace"];

/**
 * Adds to the demo, which has organizations, units, roles, workflows under way and a custom entity.
 * Gives what a program would keep across an upgrade: tokens, ids and a cursor.
 */
export async function storeCompany(admin: Client) {
  const ask = (query: string, variables?: object, client = admin) => client.run(query, variables);
  const tokens: Record<string, string> = { admin: admin.token };
  for (const name of DEMO_USERS) tokens[name] = (await admin.login(name, DEMO_PASSWORD)).token;

  const { users } = await ask(`{ users(filter: { username: { eq: "john" } }) { nodes { id } } }`);
  const johnId = users.nodes[0].id;
  const { createAccount } = await ask(
    `mutation { createAccount(input: { name: "Crème & Söhne 株式会社", annualRevenue: "0.10", description: "a\\n'b'" }) { id } }`,
  );
  const accountId: string = createAccount.id;
  await ask(`mutation ($id: ID!) { updateAccount(id: $id, input: { phone: "+1 202 555 0143" }) { id } }`, {
    id: accountId,
  });
  const gone = await ask(`mutation { createAccount(input: { name: "Gone" }) { id } }`);
  await ask(`mutation ($id: ID!) { deleteAccount(id: $id) { id } }`, gone.createAccount);

  await ask(`mutation {
    createEntity(input: { name: "Visit", ownershipType: USER, fields: [
      { name: "name", type: STRING, required: true }, { name: "notes", type: TEXT }, { name: "guests", type: INTEGER },
      { name: "cost", type: DECIMAL }, { name: "paid", type: BOOLEAN }, { name: "day", type: DATE },
      { name: "arrival", type: DATETIME }, { name: "kind", type: SELECT, options: ["sales", "support"] },
      { name: "account", type: REFERENCE, target: "Account" }
    ] }) { entity { name } }
    createWorkflow(input: { name: "visit_plan", entity: "Visit", steps: ["planned", "made"], transitions: [
      { name: "make", from: ["planned"], to: "made" }
    ] }) { workflow { name } }
  }`);
  const values = {
    name: "Kick-off",
    notes: "Bring the contract",
    guests: 3,
    cost: "99.90",
    paid: false,
    day: "2030-01-31",
    arrival: "2030-01-31T09:00:00.123456Z",
    kind: "sales",
    account: accountId,
  };
  const visit = await ask(
    `mutation ($values: JSON!) { createCustomRecord(input: { entity: "Visit", values: $values }) { id } }`,
    { values },
  );
  await ask(
    `mutation ($id: ID!) { performTransition(id: $id, workflow: "visit_plan", transition: "make") { id } }`,
    visit.createCustomRecord,
  );
  await ask(`mutation ($id: ID!, $johnId: ID!) { shareRecord(id: $id, granteeId: $johnId) { id } }`, {
    id: accountId,
    johnId,
  });

  const key = await ask(`mutation { createApiKey(input: { name: "Nightly sync" }) { secret } }`);
  tokens["an API key"] = key.createApiKey.secret;
  const ended = await admin.login("john", DEMO_PASSWORD);
  await ask(`mutation { logout }`, {}, ended);
  await admin.fail(`mutation { login(username: "john", password: "not his password") { token } }`);

  const page = await ask(`{ accounts(first: 2, orderBy: { field: NAME }) { pageInfo { endCursor } } }`);
  return { tokens, endedToken: ended.token, accountId, cursor: page.accounts.pageInfo.endCursor as string };
}

export type Company = Awaited<ReturnType<typeof storeCompany>>;
