import { loadWorld } from "../data/load.ts";
import { company, GLOBAL } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { startAmbit } from "../servers/process.ts";
import { graphql, login } from "../support/http.ts";
import { inTurns, Meter, warmUp } from "../support/measure.ts";
import { progress } from "../support/progress.ts";
import { figure, printTable, target, times } from "../support/report.ts";
import { FIRST_PAGE, LOOKUP, samplesFor } from "../work.ts";

/** Ambit alone: what reach costs a first page, and what ten times the records cost a page and a lookup. */
export async function pages({ serverUrl, records, seconds }: Run): Promise<void> {
  const { people } = company(records);
  await using servers = new AsyncDisposableStack();
  const sizes: { page: Meter; lookup: Meter }[][] = [];
  for (const size of [records / 10, records]) {
    const url = await loadWorld(serverUrl, company(size));
    const ambit = servers.use(await startAmbit(url));
    const meters = [];
    for (const person of people) {
      const token = await login(ambit.url, `user${person.user}`);
      const lookups = LOOKUP.variants(await samplesFor(url, person), 0);
      meters.push({
        page: new Meter([graphql(ambit.url, token, FIRST_PAGE.ambit)]),
        lookup: new Meter(lookups.map((variables) => graphql(ambit.url, token, LOOKUP.ambit, variables))),
      });
    }
    sizes.push(meters);
  }
  progress("First pages and lookups at two sizes");
  const [small, large] = sizes;
  const all = people.flatMap((_, index) => [
    small[index].page,
    large[index].page,
    small[index].lookup,
    large[index].lookup,
  ]);
  await warmUp(all, seconds);
  await inTurns(all, seconds);

  const rows = people.map(({ label }, index) => ({
    ...{ label, rate: large[index].page.rate },
    toGlobal: large[people.indexOf(GLOBAL)].page.rate / large[index].page.rate,
    page: small[index].page.rate / large[index].page.rate,
    lookup: small[index].lookup.rate / large[index].lookup.rate,
  }));
  printTable(
    "First pages by reach, and growth from a tenth of the records",
    ["Viewer", "First pages a second", "Cost against Global", "Page slows by", "Lookup slows by"],
    rows.map(({ label, rate, toGlobal, page, lookup }) => [
      label,
      figure(rate),
      ...[toGlobal, page, lookup].map(times),
    ]),
  );
  const goals = [
    ["A first page within 2x of Global", "toGlobal", 2],
    ["Ten times the records slow a page by less than 1.5x", "page", 1.5],
    ["Ten times the records slow a lookup by less than 1.5x", "lookup", 1.5],
  ] as const;
  for (const [goal, column, most] of goals) {
    const ratios = rows.map((row) => row[column]);
    const within = ratios.filter((ratio) => ratio < most).length;
    target(goal, `${within} of ${rows.length} viewers; worst ${times(Math.max(...ratios))}`, within === rows.length);
  }
}
