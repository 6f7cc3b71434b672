import assert from "node:assert/strict";
import type { Person } from "../data/worlds.ts";
import { dataOf } from "../support/http.ts";
import { geometricMean, median, Meter, millisecondsOf } from "../support/measure.ts";
import { progress } from "../support/progress.ts";
import type { Work } from "../work.ts";
import type { Seat } from "./contenders.ts";
import { FORMS_BY_LEVEL } from "./policies.ts";

/** Tries each form of the peer's policy on all the work. */
export async function fastestForm(
  seat: Seat,
  { label, level }: Person,
  works: Work[],
  budgetMs: number,
): Promise<string> {
  const forms = FORMS_BY_LEVEL[level];
  if (forms.length === 1) return forms[0];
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

/** Throws unless the two servers give the same answer to each of the work's requests. */
export async function agreeingMeters(seat: Seat, { label }: Person, work: Work, form: string) {
  const [ambitCalls, peerCalls] = [await seat.ambitCalls(work), await seat.peerCalls(work, form)];
  const { asAmbit = (data) => data } = work;
  for (const [index, call] of ambitCalls.entries()) {
    assert.deepEqual(await dataOf(call), asAmbit(await dataOf(peerCalls[index])), `${label}: ${work.name} differs`);
  }
  return { ambit: new Meter(ambitCalls), peer: new Meter(peerCalls) };
}
