import { loadWorld } from "../data/load.ts";
import { idSql } from "../data/rows.ts";
import { company, type Person, VIEWERS } from "../data/worlds.ts";
import { WHOLE_WORK } from "../everyday-work.ts";
import type { Run } from "../main.ts";
import { startContenders } from "../servers/contenders.ts";
import { agreeingMeters, fastestForm } from "../servers/matching.ts";
import { geometricMean, median, millisecondsOf } from "../support/measure.ts";
import { pg, query } from "../support/postgres.ts";
import { progress } from "../support/progress.ts";
import { figure, printGrid, target, times } from "../support/report.ts";

const ROUNDS = 3;

/** Below this, the time of a request is mostly HTTP and the token check, which plain SQL does not have. */
const SHORTEST_JUDGED_MS = 20;

/** The plainest condition for the rows that the viewer's level reaches, with all its ids known beforehand. */
async function reachOf(url: string, { level, user }: Person): Promise<(alias: string) => string> {
  if (level === "GLOBAL") return () => "true";
  const [{ main, owners, members }] = await query(
    url,
    `select mine.organization_id as main, (select count(*)::int from user_units) as members, array(
      select a.user_id from user_units a join unit_paths p using (unit_id) where case $1
        when 'USER' then a.user_id = mine.user_id when 'BUSINESS_UNIT' then a.unit_id = mine.unit_id
        when 'DIVISION' then mine.unit_id = any(p.path) else true end) as owners
    from user_units mine where user_id = ${idSql("User", user)}`,
    [level],
  );
  const owned = (alias: string) => (owners.length < members - 1 ? `${alias}.owner_id = any('{${owners}}')` : "true");
  return (alias) => `${alias}.organization_id = '${main}' and ${owned(alias)}`;
}

/** Requests that read every row in reach, one at a time: Ambit, PostGraphile, and SQL with no permissions. */
export async function whole({ serverUrl, records, only }: Run): Promise<void> {
  const url = await loadWorld(serverUrl, company(records));
  await using contenders = await startContenders(url);
  await using stack = new AsyncDisposableStack();
  const client = stack.adopt(new pg.Client({ connectionString: url, options: "-c jit=off" }), (open) => open.end());
  await client.connect();
  const works = WHOLE_WORK.filter(({ name }) => only.work.test(name));
  const cells = [];
  for (const person of VIEWERS.filter(({ label }) => only.viewer.test(label))) {
    const seat = await contenders.as(person);
    // They all read the same rows, so the first stands for the others in choosing the form.
    const form = await fastestForm(seat, person, WHOLE_WORK.slice(0, 1), 100);
    const inReach = await reachOf(url, person);
    for (const work of works) {
      progress(`${person.label}: ${work.name}`);
      const meters = await agreeingMeters(seat, person, work, form);
      const actions = [() => meters.ambit.next(), () => meters.peer.next(), () => client.query(work.plain(inReach))];
      const timings: number[][] = [[], [], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (const [index, action] of actions.entries()) timings[index].push(await millisecondsOf(action));
      }
      const [ambit, peer, plain] = timings.map(median);
      cells.push({ row: work.name, column: person.label, ambit, peer, plain });
    }
  }
  printGrid("Reading every row in reach: Ambit's ms / plain SQL's", cells, ({ ambit, plain }) =>
    [ambit, plain].map(figure).join(" / "),
  );
  printGrid("Reading every row in reach: speed against PostGraphile's", cells, ({ ambit, peer }) =>
    times(peer / ambit),
  );

  const costs = cells.filter(({ plain }) => plain >= SHORTEST_JUDGED_MS).map(({ ambit, plain }) => ambit / plain);
  const within = costs.filter((cost) => cost <= 1.3).length;
  const measured = `${within} of ${costs.length} cases; worst ${times(Math.max(0, ...costs))}`;
  target("Reading every row in reach within 1.3x plain SQL", measured, within === costs.length);
  const mean = geometricMean(cells.map(({ ambit, peer }) => peer / ambit));
  target("Reading every row in reach at 3x PostGraphile, as the geometric mean", times(mean), mean >= 3);
}
