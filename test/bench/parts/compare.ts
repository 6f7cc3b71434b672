import assert from "node:assert/strict";
import { loadWorld } from "../data/load.ts";
import { company, type Person, VIEWERS } from "../data/worlds.ts";
import type { Run } from "../main.ts";
import { type Seat, startContenders } from "../servers/contenders.ts";
import { FORMS_BY_LEVEL } from "../servers/policies.ts";
import { dataOf } from "../support/http.ts";
import { geometricMean, inTurns, median, Meter, millisecondsOf, warmUp } from "../support/measure.ts";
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
      const [ambitCalls, peerCalls] = [await seat.ambitCalls(work), await seat.peerCalls(work, form)];
      for (const [index, call] of ambitCalls.entries()) {
        assert.deepEqual(await dataOf(call), await dataOf(peerCalls[index]), `${person.label}: ${work.name} differs`);
      }
      const meters = { ambit: new Meter(ambitCalls), peer: new Meter(peerCalls), floor: await seat.floor(work) };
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

/** Tries each form of the policy on all the work. */
async function fastestForm(seat: Seat, { label, level }: Person, works: Work[], budgetMs: number): Promise<string> {
  const forms = FORMS_BY_LEVEL[level];
  const means = [];
  for (const form of forms) {
    progress(`${label}: trying PostGraphile's ${form} policy`);
    const latencies = [];
    for (const work of works) {
      const meter = new Meter(await seat.peerCalls(work, form));
      const tries: number[] = [];
      while (tries.length < 15 && tries.reduce((sum, time) => sum + time, 0) < budgetMs) {
        tries.push(await millisecondsOf(() => meter.next()));
      }
      latencies.push(median(tries));
    }
    means.push(geometricMean(latencies));
  }
  return forms[means.indexOf(Math.min(...means))];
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
  target("3x PostGraphile, as the geometric mean", times(geometricMean(leads)), geometricMean(leads) >= 3);
  target("No cell below 1.2x", `${below} of ${cells.length} below; lowest ${times(Math.min(...leads))}`, below === 0);
  const shares = cells.filter(({ work }) => work === FIRST_PAGE).map(ofFloor);
  if (shares.length === 0) return;
  const range = `${percent(Math.min(...shares))} to ${percent(Math.max(...shares))}`;
  target("A first page at 60% of the floor", range, Math.min(...shares) >= 0.6);
}
