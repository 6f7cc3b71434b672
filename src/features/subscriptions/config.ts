import { z } from "zod";
import { wholeNumber } from "../variables.js";

export const liveVariables = z.object({
  AMBIT_LIVE_MAX_SOCKETS: wholeNumber(5000),
  AMBIT_LIVE_MAX_SUBSCRIPTIONS: wholeNumber(50),
  AMBIT_LIVE_MAX_BACKLOG: wholeNumber(10_000),
  AMBIT_LIVE_TIMEOUT_SECONDS: wholeNumber(10, 1, 3600),
});

export type LiveConfig = z.infer<typeof liveVariables>;
