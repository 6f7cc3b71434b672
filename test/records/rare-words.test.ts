import { beforeAll, expect, it, onTestFinished } from "vitest";
import { AccountsDocument, ShareRecordDocument } from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { eventually } from "../support/process.js";
import { withRoomLeft } from "../support/room-left.js";
import { startTestServer, useServer } from "../support/server.js";
import { WITH_SAMPLES } from "../support/tunings.js";

const server = useServer();
const WORD = "Quince.Example";
const orderBy = [{ field: "NAME" as const }];
let tokens: Record<string, string>;

// Every website ends alike, so the index is asked for `%quince%`. The accounts E and F have only that part of the word.
beforeAll(async () => {
  const { make, admin } = server;
  const ann = await make.person(["Account VIEW USER"]);
  const account = (name: string, website: string, ownerId = ann.id) =>
    make.record("Account", { name, website, ownerId });
  for (let n = 0; n < 20; n++) await account(`Filler ${n}`, `${n}.example`);
  await account("A", "quince.example");
  await account("B", "quince.example", server.adminId);
  await admin.run(ShareRecordDocument, { id: await account("C", "QUINCE.example", server.adminId), granteeId: ann.id });
  await account("D Quínce.example", "d.example");
  await account("E", "quinces.example");
  await account("F Quince", ".example");
  const wide = await make.person(["Account VIEW ORGANIZATION"]);
  const masked = await make.person(["Account VIEW ORGANIZATION", "Account.website VIEW NONE"]);
  tokens = { user: ann.token, organization: wide.token, masked: masked.token };
});

const RARE_WORD_PLAN = /ambit_costly\(|like \(select \$\d+::text\)/;

it.each([
  ["user", {}, ["A", "C", "D Quínce.example"]],
  ["user", { maxIntersected: 0 }, ["A", "C", "D Quínce.example"]],
  ["user", { maxGathered: 1 }, ["A", "C", "D Quínce.example"]],
  ["organization", {}, ["A", "B", "C", "D Quínce.example"]],
  ["organization", { wideShare: 1000 }, ["A", "B", "C", "D Quínce.example"]],
  ["organization", { maxGathered: 1 }, ["A", "B", "C", "D Quínce.example"]],
  ["masked", {}, ["D Quínce.example"]],
])("finds the same for the %s viewer once the text is sampled, with %j", async (viewer, tuning, names) => {
  const env = { DATABASE_URL: server.databaseUrl };
  const other = await startTestServer({ tuning: { ...WITH_SAMPLES, ...tuning }, env });
  onTestFinished(() => other.stop());
  const search = async (url: string, after?: string) =>
    (await new Client(url, tokens[viewer]).run(AccountsDocument, { search: WORD, orderBy, after })).accounts;

  const sentFor = async () => {
    const from = other.statements.length;
    await search(other.url);
    return other.statements.slice(from).join("\n");
  };
  // The pattern of the rarer trigrams is the only one that the database does not fold.
  await eventually(async () => expect(await sentFor()).toMatch(/like (\(select )?\$\d+::text/));
  expect(RARE_WORD_PLAN.test(await sentFor())).toBe(!("maxIntersected" in tuning || "wideShare" in tuning));

  const { nodes, totalCount, edges } = await search(other.url);
  expect([totalCount, ...nodes.map(({ name }) => name)]).toEqual([names.length, ...names]);
  expect((await search(other.url, edges[0].cursor)).nodes.map(({ name }) => name)).toEqual(names.slice(1));
  // Without `totalCount` the statement differs.
  const uncounted = (url: string) =>
    withRoomLeft(() =>
      new Client(url, tokens[viewer]).run(
        `{ accounts(search: "${WORD}", orderBy: [{ field: NAME }], last: 2) { nodes { name ownerName } } }`,
      ),
    );
  const lastTwo = await uncounted(other.url);
  expect(lastTwo.answer.accounts.nodes.map(({ name }) => name)).toEqual(names.slice(-2));
  // Hidden records decide which pieces of text are common, so that must not show in how much of the limit on size is used.
  expect(await withRoomLeft(() => search(other.url))).toEqual(await withRoomLeft(() => search(server.url)));
  expect(lastTwo).toEqual(await uncounted(server.url));
});

it("samples a small table no further than its size", async () => {
  await server.admin.run(AccountsDocument, { search: WORD });
  const sent = (part: string) => server.statements.filter((text) => text.includes(part)).length;
  expect([sent("greatest(reltuples"), sent("tablesample")]).toEqual([1, 0]);
});
