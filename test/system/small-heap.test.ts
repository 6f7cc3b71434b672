import { expect, test } from "vitest";
import { startProcess } from "../support/process.js";
import { useServer } from "../support/server.js";

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, i) => make(i)).join(" ");
const TOO_LARGE = {
  data: null,
  errors: [{ code: "LIMIT_EXCEEDED", message: expect.stringMatching(/^The answer would take more than \d+ bytes/) }],
};

const server = useServer();

test("a server with a heap of 192 MB gives a full page of the longest texts, and refuses much more", async () => {
  const accountId = await server.make.record("Account");
  await server.make.record("Contact", { accountId });
  for (const table of ["accounts", "contacts"]) {
    await server.sql(`insert into ${table} select copy.* from ${table} t, generate_series(1, 499) n,
        jsonb_populate_record(t, jsonb_build_object('id', left(t.id::text, 24) || lpad(n::text, 12, '0'))) copy`);
  }
  const small = await startProcess({ DATABASE_URL: server.databaseUrl, NODE_OPTIONS: "--max-old-space-size=192" });
  const admin = await small.admin();
  const page = (fields: string) => `accounts(first: 500) { nodes { ${fields} } }`;
  const square = (fields: string) =>
    `{ contacts(first: 490) { nodes { account { contacts(first: 490) { nodes { ${fields} } } } } } }`;
  const expectRefusal = async (query: string) => {
    const answer = await admin.send(query).catch(() => small.output.stderr);
    expect(answer, query.slice(0, 150)).toEqual(TOO_LARGE);
  };

  // No stored text is longer in UTF-8, or on the heap, than one of such letters.
  const longest = "語".repeat(65_535);
  await server.sql("update accounts set description = $1", [longest]);
  const { accounts } = await admin.run<{ accounts }, object>(`{ ${page("description")} }`);
  expect(accounts.nodes.filter(({ description }) => description === longest)).toHaveLength(500);
  await expectRefusal(`{ ${page(times(40, (i) => `a${i}: description`))} }`);
  await expectRefusal(`{ ${times(200, (i) => `a${i}: ${page("description")}`)} }`);
  await expectRefusal(square("account { description }"));
  await expectRefusal(square(times(39, (i) => `a${i}: id`)));
  await expectRefusal(`{ ${page(`${"a".repeat(500_000)}: id`)} }`);
  await expectRefusal(square("account { contacts(first: -1) { totalCount } }").replaceAll("490", "400"));
});
