import { loadWorld } from "../data/load.ts";
import { idOf, idSql } from "../data/rows.ts";
import { company, type World } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { graphql, login, send } from "../support/http.ts";
import { inTurns, Meter, millisecondsOf, warmUp } from "../support/measure.ts";
import { databaseUrl, query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, printTable, target, times } from "../support/report.ts";
import { FIRST_PAGE } from "../work.ts";

const TEAMS = 20;
const TEAM = "ambit:Team";
const COPY = "grants";

/** The share of all accounts that each rule matches. No two rules match the same account. */
const RULE_SHARES = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.02, 0.03, 0.05, 0.1, 0.3];
const MAX_REVENUE = 10_000_000;

/** Puts the viewers in every team, and shares a twentieth of the accounts with one team each, a fifth with terms. */
function teamsSql({ records, people }: World): string {
  const main = "(select id from organizations where name = 'Main')";
  const eachTeam = `generate_series(0, ${TEAMS - 1}) n`;
  const team = idSql(TEAM, `n / 20 % ${TEAMS}`);
  return `
    insert into ambit__teams (id, organization_id, owner_id, name)
    select ${idSql(TEAM, "n")}, ${main}, ${idSql("User", 0)}, 'Team ' || n from ${eachTeam};
    insert into ambit__team_members (team_id, user_id, organization_id)
    select ${idSql(TEAM, "n")}, ${idSql("User", "u")}, ${main}
    from ${eachTeam}, unnest(array[${people.map(({ user }) => user).join()}]) u;
    update accounts set shared_with = array[${team}], ambit__share_terms = case when n % 100 = 10
      then jsonb_build_object(${team}::text, jsonb_build_object('edit', true, 'expiresAt', now() + interval '1 year')) end
    from generate_series(10, ${records - 1}, 20) n where id = ${idSql("Account", "n")} and organization_id = ${main};`;
}

/** Gives the milliseconds that the slowest took to save. */
async function saveRules(url: string): Promise<number> {
  const token = await login(url, "admin");
  const mutation = "mutation ($input: CreateSharingRuleInput!) { createSharingRule(input: $input) { id } }";
  let [from, slowest] = [0, 0];
  for (const [index, share] of RULE_SHARES.entries()) {
    const filter = { annualRevenue: { gte: from, lt: (from += Math.round(share * MAX_REVENUE)) } };
    const input = { name: `Rule ${index}`, entity: "Account", filter, granteeId: idOf(TEAM, index), actions: ["VIEW"] };
    slowest = Math.max(slowest, await millisecondsOf(() => send(graphql(url, token, mutation, { input }))));
  }
  return slowest;
}

/** Ambit alone: what teams, many shares and sharing rules cost a first page. It works on a copy of the company. */
export async function grants({ serverUrl, records, seconds, only }: Run): Promise<void> {
  const world = company(records);
  const people = world.people.filter(
    ({ level, label }) => level !== "ORGANIZATION" && level !== "GLOBAL" && only.viewer.test(label),
  );
  const plainUrl = await loadWorld(serverUrl, world);
  const sharedUrl = databaseUrl(serverUrl, COPY);
  await using stack = new AsyncDisposableStack();
  const dropCopy = async () => void (await query(serverUrl, `drop database if exists ${COPY} with (force)`));
  progress("Teams and shares");
  await dropCopy();
  await query(serverUrl, `create database ${COPY} template ${world.name} strategy file_copy`);
  stack.defer(dropCopy);
  await query(sharedUrl, teamsSql(world));
  await query(sharedUrl, "vacuum (analyze) accounts");

  const [plain, shared] = [stack.use(await startAmbit(plainUrl)), stack.use(await startAmbit(sharedUrl))];
  const firstPage = async (url: string, user: number) =>
    graphql(url, await login(url, `user${user}`), FIRST_PAGE.ambit);
  const calls = [];
  for (const { user } of people) calls.push([await firstPage(plain.url, user), await firstPage(shared.url, user)]);

  async function measure(): Promise<{ plain: number; cost: number }[]> {
    const pairs = calls.map((pair) => pair.map((call) => new Meter([call])));
    await warmUp(pairs.flat(), seconds);
    await inTurns(pairs.flat(), seconds, 1);
    return pairs.map(([without, having]) => ({ plain: without.p50, cost: having.p50 / without.p50 }));
  }
  const withShares = await measure();
  progress("Sharing rules");
  const savingMs = await saveRules(shared.url);
  const withRules = await measure();

  printTable(
    `First pages in ${TEAMS} teams, with a twentieth of the accounts shared`,
    ["Viewer", "Page without, ms", "Cost with shares", `Cost with shares and ${RULE_SHARES.length} rules`],
    people.map(({ label }, index) => [
      label,
      figure(withShares[index].plain),
      times(withShares[index].cost),
      times(withRules[index].cost),
    ]),
  );
  const worst = Math.max(...withRules.map(({ cost }) => cost));
  target("A first page with teams, shares and rules within 3 pages without", `worst ${times(worst)}`, worst <= 3);
  target("Saving a sharing rule in under a second", `slowest ${figure(savingMs)} ms`, savingMs < 1000);
}
