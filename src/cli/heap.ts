import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

/** The size to which V8's young generation may grow, counting both semi-spaces. */
const YOUNG_BYTES = 64 * 2 ** 20;
const SIZING_FLAGS = /semi[-_]space|heap[-_]growing/;

/**
 * Limits the growth of the heap. On a machine with much memory, V8 lets garbage take several times what the server
 * needs. V8's size limits cannot be changed once it is running, but its growth factors can. This does nothing if the
 * operator has set such flags.
 */
export function keepHeapSmall(): void {
  if (SIZING_FLAGS.test(`${process.execArgv.join(" ")} ${process.env.NODE_OPTIONS}`)) return;
  setFlagsFromString("--heap-growing-percent=50");
  // Where many objects from one place in the code were alive at a collection, as a page's rows are, V8 puts all later
  // ones straight into the old generation. They then keep the rest of their request alive until a full collection.
  setFlagsFromString("--no-allocation-site-pretenuring");
  let mayGrow = true;
  new PerformanceObserver(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space")?.space_size ?? 0;
    if (mayGrow === young < YOUNG_BYTES * 0.75) return;
    mayGrow = !mayGrow;
    setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
  }).observe({ entryTypes: ["gc"] });
}
