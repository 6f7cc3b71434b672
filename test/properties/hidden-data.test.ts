import { describe, expect, it } from "vitest";
import { makeChange } from "../model/changes.js";
import { planHiddenChanges } from "../model/hidden-changes.js";
import { randomViewers, randomWorld, type Viewer } from "../model/random-world.js";
import { Random } from "../model/random.js";
import { Rights } from "../model/rights.js";
import { Client } from "../support/client.js";
import { type TestServer } from "../support/server.js";
import type { Probe, ProbeContext } from "./probe.js";
import { Tally } from "./tally.js";
import { inEachWorld, startShapes } from "./worlds.js";

const FILES = import.meta.glob<Probe<unknown>>("./probes/*.ts", { eager: true, import: "default" });
/** TEST_PROBE picks files by a part of their name. */
const PROBES = Object.entries(FILES).filter(([file]) => file.includes(process.env.TEST_PROBE ?? ""));
if (PROBES.length === 0) {
  throw new Error(`TEST_PROBE=${process.env.TEST_PROBE} matches none of ${Object.keys(FILES).join(", ")}.`);
}
const tally = new Tally();

const comparable = (answer: unknown) =>
  JSON.parse(
    JSON.stringify(answer ?? null, (key, value) => (key === "updatedAt" || key === "version" ? undefined : value)),
  );

async function checkViewer(server: TestServer, urls: string[], { client, rights: live }: Viewer, seed: string) {
  const world = live.world.copy();
  const rights = new Rights(world, live.userId, live.organizationId);
  const { changes, secrets } = planHiddenChanges(rights, new Random(seed), 40);
  const contextFor = (file: string, phase: ProbeContext["phase"]): ProbeContext => ({
    server,
    world,
    client,
    shapes: urls.map((url) => new Client(url, client.token)),
    rights,
    changes,
    secrets,
    phase,
    random: new Random(`${seed}/${file}`),
  });
  const writing = PROBES.filter(([, probe]) => probe.hasSideEffects);
  const readOnly = PROBES.filter(([, probe]) => !probe.hasSideEffects);
  const states = new Map<string, unknown>();
  const answers = new Map<string, unknown>();

  try {
    for (const [file, probe] of [...writing, ...readOnly]) {
      states.set(file, await probe.start?.(contextFor(file, "before")));
      answers.set(file, comparable(await probe.ask(contextFor(file, "before"), states.get(file))));
    }
    for (const change of changes) {
      const isVisible = "id" in change && rights.can("VIEW", world.row(change.id));
      tally.add(`${change.kind}, ${isVisible ? "visible" : "hidden"} record`);
      await makeChange(server.admin, live.world, change);
    }
    for (const [file, probe] of [...readOnly, ...writing]) {
      const answer = comparable(await probe.ask(contextFor(file, "after"), states.get(file)));
      expect.soft(answer, `${file}, world and viewer ${seed}`).toEqual(answers.get(file));
    }
  } finally {
    for (const [file, probe] of PROBES) if (states.has(file)) await probe.stop?.(states.get(file));
  }
}

describe("changing only hidden data changes no answer", () => {
  inEachWorld(async (server, random, seed) => {
    const urls = await startShapes(server);
    const world = await randomWorld(server, random);
    const viewers = await randomViewers(server, world, random, 3);
    for (const [index, viewer] of viewers.entries()) await checkViewer(server, urls, viewer, `${seed}/${index}`);
  });

  it("was tried with every kind of hidden change", () => {
    tally.expectAtLeast(1, [
      ...["update", "transition", "share"].map((kind) => `${kind}, visible record`),
      ...["create", "update", "assign", "delete"].map((kind) => `${kind}, hidden record`),
    ]);
  });
});
