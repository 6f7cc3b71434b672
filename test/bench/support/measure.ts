import { type Call, send } from "./http.ts";

export const CONNECTIONS = 8;

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];

export const median = (values: number[]) => quantile(values, 0.5);
export const geometricMean = (values: number[]) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export async function millisecondsOf(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** Sends its calls round and round, and adds up what it measures over several turns. */
export class Meter {
  private readonly calls: Call[];
  private readonly latencies: number[] = [];
  private readonly rates: number[] = [];
  private sent = 0;

  constructor(calls: Call[]) {
    this.calls = calls;
  }

  next(): Promise<Buffer> {
    return send(this.calls[this.sent++ % this.calls.length]);
  }

  /** Each connection sends its next request when it has an answer. Those under way at the end are awaited and count. */
  async turn(seconds: number, connections: number, isWarmUp: boolean): Promise<void> {
    const latencies: number[] = [];
    const start = performance.now();
    const connection = async () => {
      do latencies.push(await millisecondsOf(() => this.next()));
      while (performance.now() - start < seconds * 1000);
    };
    await Promise.all(Array.from({ length: connections }, connection));
    if (isWarmUp) return;
    this.rates.push((latencies.length * 1000) / (performance.now() - start));
    this.latencies.push(...latencies);
  }

  /** Requests a second in the median turn. */
  get rate(): number {
    return median(this.rates);
  }

  get p50(): number {
    return median(this.latencies);
  }

  get p99(): number {
    return quantile(this.latencies, 0.99);
  }
}

/** Lets V8 compile the server's code, and PostgreSQL settle on its plans. */
export async function warmUp(meters: Meter[], seconds: number): Promise<void> {
  for (const meter of meters) await meter.turn(seconds, CONNECTIONS, true);
}

/** A turn to warm up and three to measure, each meter in turn, so that a slow moment of the machine hits them alike. */
export async function inTurns(meters: Meter[], seconds: number, connections = CONNECTIONS): Promise<void> {
  for (let round = 0; round <= 3; round++) {
    for (const meter of meters) await meter.turn(seconds, connections, round === 0);
  }
}
