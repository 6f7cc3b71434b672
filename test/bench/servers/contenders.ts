import { serialize } from "node:v8";
import type { Person } from "../data/worlds.ts";
import { dataOf, graphql, login } from "../support/http.ts";
import { Meter } from "../support/measure.ts";
import { query } from "../support/postgres.ts";
import { CURSOR, samplesFor, type Work } from "../work.ts";
import { PEER_SQL } from "./policies.ts";
import { startAmbit, startFloor, startPeer } from "./process.ts";
import { startRecorder } from "./recorder.ts";

/** Ambit, the peer and the floor, all on one database. */
export async function startContenders(url: string) {
  await query(url, PEER_SQL);
  await using servers = new AsyncDisposableStack();
  const ambit = servers.use(await startAmbit(url));
  const peer = servers.use(await startPeer(url));
  const floor = servers.use(await startFloor(url));
  const recorder = servers.use(await startRecorder(url));
  let scripts = 0;

  async function as(person: Person) {
    const token = await login(ambit.url, `user${person.user}`);
    const samples = await samplesFor(url, person);
    const ask = (contender: "ambit" | "peer", work: Work, variables: object, form?: string) =>
      graphql({ ambit, peer }[contender].url, token, work[contender], variables, form && { "policy-form": form });
    const cursors = new Map<string, string>();
    const calls = async (contender: "ambit" | "peer", work: Work, number: number, form?: string) => {
      if (!cursors.has(contender)) {
        const { accounts } = await dataOf(ask(contender, CURSOR, { name: samples.middleName }, form));
        cursors.set(contender, accounts.pageInfo.startCursor);
      }
      const variants = work.variants?.({ ...samples, cursor: cursors.get(contender) }, number) ?? [{}];
      return variants.map((variables) => ask(contender, work, variables, form));
    };
    return {
      ambitCalls: (work: Work) => calls("ambit", work, 0),
      peerCalls: (work: Work, form: string) => calls("peer", work, 1, form),
      async floor(work: Work): Promise<Meter> {
        const recorded = await calls("ambit", work, 2);
        const replays = [];
        // The first round fills Ambit's caches, so that the second records what a request usually sends.
        for (const call of recorded) await recorder.record(call);
        for (const call of recorded) {
          const replay = { url: `${floor.url}/${scripts++}` };
          await fetch(replay.url, { method: "PUT", body: serialize(await recorder.record(call)) });
          replays.push(replay);
        }
        return new Meter(replays);
      },
    };
  }

  const running = servers.move();
  return { ambit, peer, floor, recorder, as, [Symbol.asyncDispose]: () => running.disposeAsync() };
}

export type Contenders = Awaited<ReturnType<typeof startContenders>>;
export type Seat = Awaited<ReturnType<Contenders["as"]>>;
