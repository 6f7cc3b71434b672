import assert from "node:assert/strict";
import { loadWorld } from "../data/load.ts";
import { idOf, idSql } from "../data/rows.ts";
import { GLOBAL, largeTree, type Person, type World } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { dataOf, graphql, login, send } from "../support/http.ts";
import { median, Meter, millisecondsOf, warmUp } from "../support/measure.ts";
import { query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, printTable, target } from "../support/report.ts";
import { FIRST_PAGE } from "../work.ts";

/** An odd round makes each change, and an even one takes it back. */
const ROUNDS = 20;

function changesIn({ units, chain }: World): Record<string, (isBack: boolean) => string> {
  const unit = (n: number) => `"${idOf("BusinessUnit", n)}"`;
  const parentOf = (n: number) => Math.floor((n - 1) / 10);
  const moveUser = (n: number, to: number) => (isBack: boolean) =>
    `updateUser(id: "${idOf("User", n)}", input: { businessUnitIds: [${unit(isBack ? n : to)}] }) { id }`;
  const moveUnit = (n: number, from: number, to: number) => (isBack: boolean) =>
    `assignRecord(id: ${unit(n)}, ownerId: ${unit(isBack ? from : to)}) { id }`;
  // A leaf of the small division, and a unit of the large one.
  let leaf = 130;
  while (leaf * 10 + 10 < units - chain) leaf = leaf * 10 + 1;
  const elsewhere = 211;
  return {
    "a role": (isBack) =>
      `updateRole(id: "${idOf("Role", 2)}", input: { capabilities: [${isBack ? "" : "EXPORT_RECORDS"}] }) { id }`,
    "a user's unit": moveUser(leaf, elsewhere),
    "a leaf unit's parent": moveUnit(leaf + 1, parentOf(leaf + 1), elsewhere),
    "a user's unit, deep in the chain": moveUser(units - 5, elsewhere),
    "the parent of the chain's last unit": moveUnit(units - 1, units - 2, elsewhere),
  };
}

/** A very large unit tree with a very deep chain in it: right answers, and what a change costs. */
export async function tree({ serverUrl, isShort, seconds }: Run): Promise<void> {
  const world = largeTree(isShort ? 15_000 : 150_000, 1000);
  const url = await loadWorld(serverUrl, world);
  await using ambit = await startAmbit(url);
  const admin = await login(ambit.url, "admin");
  const { people } = world;
  const tokens = await Promise.all(people.map(({ user }) => login(ambit.url, `user${user}`)));
  const pages = tokens.map((token) => graphql(ambit.url, token, FIRST_PAGE.ambit));
  const pageTimes = async () => {
    const each = [];
    for (const call of pages) each.push(await millisecondsOf(() => send(call)));
    return each;
  };
  await warmUp([new Meter(pages)], seconds * 6);

  const atRest = [];
  for (let round = 0; round < ROUNDS * 5; round++) atRest.push([0, ...(await pageTimes())]);
  // The ordinary page is timed like the requests that are measured in it: one at a time, between other viewers' pages.
  const page = median(atRest.map((round) => round[1 + people.indexOf(GLOBAL)]));
  const inPages = (rounds: number[][]) => rounds[0].map((_, column) => median(rounds.map((row) => row[column])) / page);
  const costs = new Map([["nothing", inPages(atRest)]]);
  for (const [name, mutation] of Object.entries(changesIn(world))) {
    progress(`Changing ${name}`);
    const rounds = [];
    for (let round = 1; round <= ROUNDS; round++) {
      const call = graphql(ambit.url, admin, `mutation { ${mutation(round % 2 === 0)} }`);
      rounds.push([await millisecondsOf(() => send(call)), ...(await pageTimes())]);
      if (round > 1) continue;
      for (const [at, person] of people.entries()) {
        if (person !== GLOBAL) await checkAnswer(url, ambit.url, tokens[at], person);
      }
    }
    costs.set(name, inPages(rounds));
  }
  printTable(
    `${figure(world.units)} users and units: a change, and each viewer's first page after it, in ordinary pages of ${figure(page)} ms`,
    ["What changes", "The change", ...people.map(({ label }) => label)],
    [...costs].map(([name, row]) => [name, ...row.map((cost) => (cost ? figure(cost) : ""))]),
  );
  const changes = Math.max(...[...costs.values()].map(([change]) => change));
  const requests = Math.max(...[...costs.values()].flatMap(([, ...after]) => after));
  target("In the large tree, a change within 10 pages", `worst ${figure(changes)}`, changes < 10);
  target("The first request after it within 10 pages", `worst ${figure(requests)}`, requests < 10);
}

/** Against a plain reading of the rules, which uses none of Ambit's paths, lists or shapes. */
async function checkAnswer(url: string, ambitUrl: string, token: string, { label, level, user }: Person) {
  const [expected] = await query(
    url,
    `with recursive own as (select * from user_units where user_id = ${idSql("User", user)}),
      reached(id) as (
        select unit_id from own
        union select b.id from reached join business_units b on b.owner_id = reached.id where '${level}' = 'DIVISION'),
      placed as (select a.* from accounts a join own using (organization_id)),
      visible as (
        select id, name from placed where owner_id in (select user_id from user_units join reached on id = unit_id)
        union select id, name from placed, own where shared_with && array[user_id, unit_id, own.organization_id])
    select (select count(*)::int from visible) as "totalCount",
      (select json_agg(first) from (select id from visible order by name, id limit 50) first) as nodes`,
  );
  const asked = "{ accounts(first: 50, orderBy: [{ field: NAME }]) { totalCount nodes { id } } }";
  assert.deepEqual((await dataOf(graphql(ambitUrl, token, asked))).accounts, expected, `The ${label} sees otherwise`);
}
