import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

/** Both halves together. */
const YOUNG_BYTES = 64 * 2 ** 20;
const SIZING_FLAGS = /semi[-_]space|heap[-_]growing/;

/**
 * On a machine with much memory, V8 lets garbage take several times what the server needs. Its limits cannot be set
 * once it runs, but its growth can. An operator's own flags are left alone.
 */
export function keepHeapSmall(): void {
  if (SIZING_FLAGS.test(`${process.execArgv.join(" ")} ${process.env.NODE_OPTIONS}`)) return;
  setFlagsFromString("--heap-growing-percent=50");
  let mayGrow = true;
  new PerformanceObserver(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space")?.space_size ?? 0;
    if (mayGrow === young < YOUNG_BYTES * 0.75) return;
    mayGrow = !mayGrow;
    setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
  }).observe({ entryTypes: ["gc"] });
}
