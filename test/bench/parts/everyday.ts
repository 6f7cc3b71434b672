import { loadWorld } from "../data/load.ts";
import { company, VIEWERS } from "../data/worlds.ts";
import { INDEXED_WORK, OTHER_WORK } from "../everyday-work.ts";
import type { Run } from "../main.ts";
import { startContenders } from "../servers/contenders.ts";
import { agreeingMeters, fastestForm } from "../servers/matching.ts";
import { geometricMean, inTurns, Meter, warmUp } from "../support/measure.ts";
import { progress } from "../support/progress.ts";
import { figure, printGrid, printTable, target, times } from "../support/report.ts";
import { FIRST_PAGE } from "../work.ts";

/** Every viewer at the everyday requests: what each costs in that viewer's pages by name, and beside PostGraphile. */
export async function everyday({ serverUrl, records, seconds, only }: Run): Promise<void> {
  await using contenders = await startContenders(await loadWorld(serverUrl, company(records)));
  const works = [...INDEXED_WORK, ...OTHER_WORK].filter(({ name }) => only.work.test(name));
  const cells = [];
  const viewers: string[][] = [];
  let memory = 0;
  for (const person of VIEWERS.filter(({ label }) => only.viewer.test(label))) {
    const seat = await contenders.as(person);
    const form = await fastestForm(seat, person, works, seconds * 200);
    progress(`${person.label}: everyday requests`);
    const page = new Meter(await seat.ambitCalls(FIRST_PAGE));
    const pairs = [];
    for (const work of works) pairs.push({ work, ...(await agreeingMeters(seat, person, work, form)) });
    const meters = [page, ...pairs.flatMap(({ ambit, peer }) => [ambit, peer])];
    if (viewers.length === 0) await warmUp(meters, seconds * 3);
    await inTurns(meters, seconds);
    memory = Math.max(memory, contenders.ambit.memory());
    viewers.push([person.label, figure(page.rate), form]);
    for (const { work, ambit, peer } of pairs) {
      cells.push({
        row: work.name,
        column: person.label,
        work,
        pages: page.rate / ambit.rate,
        lead: ambit.rate / peer.rate,
      });
    }
  }
  printTable("Everyday requests: the viewers", ["Viewer", "Pages by name a second", "PostGraphile's form"], viewers);
  printGrid("Everyday requests: cost in the viewer's pages by name", cells, ({ pages }) => figure(pages));
  printGrid("Everyday requests: rate against PostGraphile's", cells, ({ lead }) => times(lead));

  const costs = cells.filter(({ work }) => INDEXED_WORK.includes(work)).map(({ pages }) => pages);
  const within = costs.filter((pages) => pages <= 3).length;
  const measured = `${within} of ${costs.length} cases; worst ${figure(Math.max(0, ...costs))}`;
  target("A request that an index serves within 3 pages", measured, within === costs.length);
  const mean = geometricMean(cells.map(({ lead }) => lead));
  target("Everyday requests at 3x PostGraphile, as the geometric mean", times(mean), mean >= 3);
  target("Under 300 MB resident at everyday requests", `${figure(memory)} MB`, memory < 300);
}
