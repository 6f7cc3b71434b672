import { GLOBAL } from "../data/worlds.ts";
import { FIRST_PAGE } from "../work.ts";
import { graphql, login } from "./http.ts";
import { inTurns, Meter, warmUp } from "./measure.ts";

/** The unit that other requests are measured in: the median ms of a first page at Global, one request at a time. */
export async function ordinaryPage(ambitUrl: string, seconds: number): Promise<number> {
  const meter = new Meter([graphql(ambitUrl, await login(ambitUrl, `user${GLOBAL.user}`), FIRST_PAGE.ambit)]);
  await warmUp([meter], seconds * 6);
  await inTurns([meter], seconds, 1);
  return meter.p50;
}
