import { it, onTestFinished } from "vitest";
import { Random, seeds } from "../model/random.js";
import { expectTrueCounts } from "../support/counts.js";
import { startTestServer, type TestServer } from "../support/server.js";

/** One test for each seed, each with an empty server of its own. Whatever it writes, the stored counts must follow. */
export function inEachWorld(check: (server: TestServer, random: Random, seed: number) => Promise<void>) {
  it.each(seeds(2))("in world %i", { timeout: 600_000 }, async (seed) => {
    const server = await startTestServer();
    onTestFinished(() => server.stop());
    await check(server, new Random(seed), seed);
    await expectTrueCounts(server.databaseUrl);
  });
}
