import { type Call, send } from "./http.ts";
import { LoadClient, type Shot, shotOf } from "./load-client.ts";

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
  private readonly shots: Shot[];
  private readonly latencies: number[] = [];
  private readonly rates: number[] = [];
  private sent = 0;

  constructor(calls: Call[]) {
    this.calls = calls;
    this.shots = calls.map(shotOf);
  }

  next(): Promise<Buffer> {
    return send(this.calls[this.sent++ % this.calls.length]);
  }

  /** Each connection sends its next request when it has an answer. Those under way at the end are awaited and count. */
  async turn(seconds: number, connections: number, isWarmUp: boolean): Promise<void> {
    const latencies: number[] = [];
    using open = new DisposableStack();
    const clients: LoadClient[] = [];
    while (clients.length < connections) clients.push(open.use(await LoadClient.open(this.shots[0].port)));
    const start = performance.now();
    const keepSending = async (client: LoadClient) => {
      do latencies.push(await millisecondsOf(() => client.send(this.shots[this.sent++ % this.shots.length])));
      while (performance.now() - start < seconds * 1000);
    };
    await Promise.all(clients.map(keepSending));
    if (isWarmUp) return;
    this.rates.push((latencies.length * 1000) / (performance.now() - start));
    for (const latency of latencies) this.latencies.push(latency);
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
