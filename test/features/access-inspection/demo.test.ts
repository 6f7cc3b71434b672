import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DEMO_PASSWORD } from "../../../seeds/demo/index.js";
import { start } from "../../../src/server/start.js";
import { ambit } from "../../support/cli.js";
import { Client } from "../../support/client.js";

const PAGE = readFileSync("docs/explaining-access.md", "utf8");
const blocks = (language: string) => [...PAGE.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g"))];

let dataDir: string;
let server: Awaited<ReturnType<typeof start>>;
let grace: Client;
/** By the names that the page gives them. */
let ids: Record<string, string>;

beforeAll(async () => {
  dataDir = await mkdtemp(join(tmpdir(), "ambit-demo-"));
  server = await start({ demo: true, env: { PORT: "0", AMBIT_DATA_DIR: dataDir, AMBIT_LOG_LEVEL: "error" } });
  grace = await new Client(server.url).login("grace", DEMO_PASSWORD);
  const found = await grace.run<Record<string, { nodes: { id: string }[] }>, object>(blocks("graphql")[0][1]);
  ids = Object.fromEntries(Object.entries(found).map(([name, { nodes }]) => [name, nodes[0].id]));
}, 180_000);

afterAll(async () => {
  await server?.stop();
  await rm(dataDir, { recursive: true, force: true });
});

const explain = (...args: string[]) => ambit(["explain", ...args], { AMBIT_URL: server.url, AMBIT_TOKEN: grace.token });

it("runs GraphiQL's tabs from left to right, as they stand", async () => {
  const page = await (await fetch(server.url)).text();
  let client = new Client(server.url);
  const answers = {};
  for (const { query } of JSON.parse(/id="default-tabs">(.*?)<\/script>/.exec(page)[1])) {
    const data = await client.run<Record<string, { token?: string }>, object>(query);
    client = new Client(server.url, (data.login ?? data.switchOrganization)?.token ?? client.token);
    answers[/^(?:query|mutation) (\w+)/m.exec(query)[1]] = data;
  }
  expect(answers).toMatchObject({
    Why: { explainAccess: { allowed: false, requiredLevel: "BUSINESS_UNIT" } },
    WhyWhoWhatIf: {
      explainAccess: { allowed: false, requiredLevel: "ORGANIZATION" },
      whoCanAccess: { nodes: expect.arrayContaining([{ username: "mary", organizationName: "Second" }]) },
      previewUserChange: { nodes: expect.arrayContaining([expect.objectContaining({ username: "john", gained: 2 })]) },
    },
  });
});

it("has a deal team, a share that ends, a rule, and notes that are as private as their accounts", async () => {
  const { organizations } = await grace.run("{ organizations { nodes { id name } } }");
  const second = organizations.nodes.find(({ name }) => name === "Second").id;
  const mark = await new Client(server.url).login("mark", DEMO_PASSWORD, second);
  const { opportunities, leads, accounts, notes } = await mark.run(`{
    opportunities(filter: { sharedWithMe: true }, orderBy: { field: NAME }) { nodes { name access { actions } } }
    leads(filter: { sharedWithMe: true }) { nodes { name } }
    accounts { nodes { name } }
    notes { nodes { account { name } } }
  }`);
  expect(opportunities.nodes).toEqual([
    { name: "Clinic onboarding", access: { actions: ["VIEW", "EDIT"] } },
    { name: "Support renewal", access: { actions: ["VIEW"] } },
  ]);
  expect(leads.nodes).toEqual([{ name: "Mona Said" }]);
  expect(accounts.nodes).toEqual([{ name: "Juniper Analytics" }]);
  expect(notes.nodes.map(({ account }) => account)).toEqual(accounts.nodes);
});

it("gives each person the worked example's accounts, and each level a longer pipeline", async () => {
  const { organizations } = await grace.run("{ organizations { nodes { id name } } }");
  const seen = { initials: {}, deals: {} };
  const logins = [
    "john Main",
    "mary Main",
    "robert Main",
    "john Second",
    "mary Second",
    "robert Second",
    "mike Second",
  ];
  for (const login of logins) {
    const [username, place] = login.split(" ");
    const { id } = organizations.nodes.find(({ name }) => name === place);
    const client = await new Client(server.url).login(username, DEMO_PASSWORD, id);
    const data = await client.run(
      "{ accounts(orderBy: { field: NAME }) { nodes { name } } opportunities { totalCount } }",
    );
    seen.initials[login] = data.accounts.nodes.map(({ name }) => name[0]).join("");
    seen.deals[login] = data.opportunities.totalCount;
  }
  // Mike's F is shared with him.
  expect(Object.values(seen.initials)).toEqual(["ABH", "ABH", "ABGHI", "CE", "CDEF", "CDEFJ", "CF"]);
  expect(seen.deals).toMatchObject({ "john Main": 25, "mary Main": 45, "robert Main": 50 });
});

describe("docs/explaining-access.md", () => {
  it.each(blocks("console").map(([, text]) => text.trim().split("\n")))("%s", async (command, ...output) => {
    const args = command.replace(/\$([A-Z]+)/g, (_, name: string) => ids[name.toLowerCase()]).split(" ");
    expect(await explain(...args.slice(3))).toEqual({ status: 0, stderr: "", stdout: `${output.join("\n")}\n` });
  });

  it("shows in the table after each query what that query gives", async () => {
    const queries = blocks("graphql").slice(1);
    expect(queries.length).toBeGreaterThan(1);
    for (const { 1: query, index } of queries) {
      const table = /(?:^\|.*\n)+/m.exec(PAGE.slice(index))[0].trim().split("\n").slice(2);
      const shown = table.map((line) =>
        line
          .split("|")
          .slice(1, -1)
          .map((cell) => cell.trim()),
      );
      const [{ nodes }] = Object.values(await grace.run<Record<string, { nodes: object[] }>, object>(query, ids));
      // A user's organizations come in the order of their ids, which differ from one demo to the next.
      expect(nodes.map((node) => Object.values(node).map((value) => String(value ?? ""))).sort()).toEqual(shown.sort());
    }
  });
});

describe("ambit explain", () => {
  it("takes names in any letter case, and prints JSON", async () => {
    const { stdout } = await explain(ids.cobalt, "View", "--user", "MARY", "--organization", "second", "--json");
    expect(JSON.parse(stdout)).toMatchObject({ allowed: true, username: "mary", organizationName: "Second" });
  });

  it("says in one line what was wrong", async () => {
    const runs = await Promise.all([
      explain(ids.cobalt, "peek"),
      explain(ids.cobalt, "--user", "mar"),
      explain("nonsense"),
    ]);
    expect(runs.map(({ status, stdout, stderr }) => [status, stdout, stderr.trim()])).toEqual([
      [1, "", 'ambit: There is no action "peek". Use one of: view, create, edit, delete, assign, share, configure.'],
      [1, "", 'ambit: There is no user named "mar", or you may not view it.'],
      [1, "", "ambit: There is no such record, or you may not view it."],
    ]);
  });
});
