import { loadWorld } from "../data/load.ts";
import { company, type Person, VIEWERS } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { startContenders } from "../servers/contenders.ts";
import { agreeingMeters, fastestForm } from "../servers/matching.ts";
import { geometricMean, inTurns, type Meter, warmUp } from "../support/measure.ts";
import { progress } from "../support/progress.ts";
import { figure, percent, printTable, target, times } from "../support/report.ts";
import { FIRST_PAGE, WORK, type Work } from "../work.ts";

interface Cell {
  person: Person;
  work: Work;
  ambit: Meter;
  peer: Meter;
  floor: Meter;
}

/** Every viewer at every kind of work: Ambit, PostGraphile and the floor. */
export async function compare({ serverUrl, records, seconds, only }: Run): Promise<void> {
  await using contenders = await startContenders(await loadWorld(serverUrl, company(records)));
  const works = WORK.filter(({ name }) => only.work.test(name));
  const cells: Cell[] = [];
  const forms: string[][] = [];
  const memory = { ambit: 0, peer: 0, floor: 0 };
  for (const person of VIEWERS.filter(({ label }) => only.viewer.test(label))) {
    const seat = await contenders.as(person);
    const form = await fastestForm(seat, person, works, seconds * 400);
    forms.push([person.label, form]);
    for (const work of works) {
      progress(`${person.label}: ${work.name}`);
      const meters = { ...(await agreeingMeters(seat, person, work, form)), floor: await seat.floor(work) };
      if (forms.length === 1) await warmUp(Object.values(meters), seconds * 6);
      await inTurns(Object.values(meters), seconds);
      cells.push({ person, work, ...meters });
      for (const name of Object.keys(memory)) memory[name] = Math.max(memory[name], contenders[name].memory());
    }
  }
  printCells(cells);
  printTable("The form of PostGraphile's policy", ["Viewer", "Fastest form"], forms);
  printTable("Most resident memory, MB", ["Ambit", "PostGraphile", "Floor"], [Object.values(memory).map(figure)]);
  judge(cells);
  target("Under 300 MB resident", `${figure(memory.ambit)} MB`, memory.ambit < 300);
}

const lead = ({ ambit, peer }: Cell) => ambit.rate / peer.rate;
const ofFloor = ({ ambit, floor }: Cell) => ambit.rate / floor.rate;

function printCells(cells: Cell[]): void {
  const columns = ({ rate, p50, p99 }: Meter) => [figure(rate), `${figure(p50)} / ${figure(p99)}`];
  const header = ["Ambit", "PostGraphile", "Floor"].flatMap((name) => [name, "p50 / p99"]);
  printTable(
    "Requests a second, and latency in ms",
    ["Viewer", "Work", ...header, "To PostGraphile", "Of the floor"],
    cells.map((cell) => [
      ...[cell.person.label, cell.work.name, ...[cell.ambit, cell.peer, cell.floor].flatMap(columns)],
      lead(cell) < 1.2 ? `**${times(lead(cell))}**` : times(lead(cell)),
      percent(ofFloor(cell)),
    ]),
  );
}

function judge(cells: Cell[]): void {
  const leads = cells.map(lead);
  const below = leads.filter((ratio) => ratio < 1.2).length;
  target("2x PostGraphile, as the geometric mean", times(geometricMean(leads)), geometricMean(leads) >= 2);
  target("No cell below 1.2x", `${below} of ${cells.length} below; lowest ${times(Math.min(...leads))}`, below === 0);
  const shares = cells.filter(({ work }) => work === FIRST_PAGE).map(ofFloor);
  if (shares.length === 0) return;
  const range = `${percent(Math.min(...shares))} to ${percent(Math.max(...shares))}`;
  target("A first page at 60% of the floor", range, Math.min(...shares) >= 0.6);
}
