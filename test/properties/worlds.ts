import { it, onTestFinished } from "vitest";
import type { Tuning } from "../../src/records/paging/tuning.js";
import { Random, seeds } from "../model/random.js";
import { expectTrueCounts } from "../support/counts.js";
import { startTestServer, type TestServer } from "../support/server.js";
import { SHAPE_TUNINGS } from "../support/tunings.js";

/** Any list of plugins makes a server execute with graphql-js. */
const executor = (turn: number) => (turn % 2 === 0 ? { plugins: [] } : {});

/**
 * Runs one test per seed, each on an empty server with one of `tunings`. Afterwards it checks that the stored record
 * counts match the tables. The worlds alternate between Ambit's executor and that of graphql-js. `usualSeeds`
 * are the fewest worlds that have every kind of case that the test asks for.
 */
export function inEachWorld(
  check: (server: TestServer, random: Random, seed: number) => Promise<void>,
  { tunings = [{}], usualSeeds = [1] }: { tunings?: Partial<Tuning>[]; usualSeeds?: number[] } = {},
) {
  it.each(seeds(usualSeeds))("in world %i", { timeout: 600_000 }, async (seed) => {
    const server = await startTestServer({
      tuning: tunings[seed % tunings.length],
      env: { AMBIT_DATABASE_POOL_SIZE: "4" },
      ...executor(seed),
    });
    onTestFinished(() => server.stop());
    await check(server, new Random(seed), seed);
    await expectTrueCounts(server.databaseUrl);
  });
}

/** The URLs of further servers on the same database, one for each SQL shape, which alternate executors too. */
export async function startShapes(server: TestServer) {
  const urls: string[] = [];
  for (const tuning of Object.values(SHAPE_TUNINGS)) {
    const other = await startTestServer({
      tuning,
      // A new connection is slow until it has read the catalog, so two busy ones finish sooner than ten.
      env: { DATABASE_URL: server.databaseUrl, AMBIT_DATABASE_POOL_SIZE: "2" },
      ...executor(urls.length),
    });
    onTestFinished(() => other.stop());
    urls.push(other.url);
  }
  return urls;
}
