import { loadWorld } from "../data/load.ts";
import { accountsOnly, company, VIEWERS } from "../data/worlds.ts";
import { BY_PHONE, COUNTED_PAGE, RECENT_PAGE, TYPE_AHEAD } from "../everyday-work.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { graphql, login } from "../support/http.ts";
import { inTurns, Meter, warmUp } from "../support/measure.ts";
import { progress } from "../support/progress.ts";
import { figure, printGrid, target, times } from "../support/report.ts";
import { FIRST_PAGE, LOOKUP, samplesFor } from "../work.ts";

const WORKS = [FIRST_PAGE, COUNTED_PAGE, RECENT_PAGE, LOOKUP, BY_PHONE, ...TYPE_AHEAD];

export const loadLarge = ({ serverUrl, records }: Run) => loadWorld(serverUrl, accountsOnly(records * 10));

/** Ambit alone, one request at a time: what ten times the accounts cost pages, lookups and type-ahead. */
export async function large(run: Run): Promise<void> {
  const { serverUrl, records, seconds, only } = run;
  await using servers = new AsyncDisposableStack();
  const sizes = [];
  for (const url of [await loadWorld(serverUrl, company(records)), await loadLarge(run)]) {
    sizes.push({ url, ambit: servers.use(await startAmbit(url)) });
  }
  const works = WORKS.filter(({ name }) => only.work.test(name));
  const cells = [];
  for (const person of VIEWERS.filter(({ label }) => only.viewer.test(label))) {
    progress(`${person.label}: at two sizes`);
    const pairs: Meter[][] = works.map(() => []);
    for (const { url, ambit } of sizes) {
      const [token, samples] = [await login(ambit.url, `user${person.user}`), await samplesFor(url, person)];
      for (const [index, work] of works.entries()) {
        const variants = work.variants?.(samples, 0) ?? [{}];
        pairs[index].push(new Meter(variants.map((variables) => graphql(ambit.url, token, work.ambit, variables))));
      }
    }
    await warmUp(pairs.flat(), cells.length === 0 ? seconds * 3 : seconds);
    await inTurns(pairs.flat(), seconds, 1);
    for (const [index, [few, many]] of pairs.entries()) {
      cells.push({ row: works[index].name, column: person.label, ms: many.p50, growth: many.p50 / few.p50 });
    }
  }
  const title = `At ${figure(records * 10)} accounts: median ms, and against ${figure(records)}`;
  printGrid(title, cells, ({ ms, growth }) => `${figure(ms)}, ${times(growth)}`);
  const within = cells.filter(({ growth }) => growth <= 1.5).length;
  const measured = `${within} of ${cells.length} cases; worst ${times(Math.max(...cells.map(({ growth }) => growth)))}`;
  target(`At ${figure(records * 10)} accounts within 1.5x`, measured, within === cells.length);
}
