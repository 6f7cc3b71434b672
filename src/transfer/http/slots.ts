import { AmbitError } from "../../records/errors.js";

const MAX_WAITING = 100;

interface Waiter {
  userId: string;
  start(): void;
}

/** Each import or export holds a database connection for long, so only a few run at once, and half of them for one user. */
export class Slots {
  private readonly running: string[] = [];
  private readonly waiting = new Set<Waiter>();

  constructor(
    private readonly size: number,
    private readonly waitSeconds: number,
  ) {}

  async run<T>(userId: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    if (this.hasRoomFor(userId)) this.running.push(userId);
    else await this.wait(userId, signal);
    try {
      return await work();
    } finally {
      this.running.splice(this.running.indexOf(userId), 1);
      for (const waiter of this.waiting) if (this.hasRoomFor(waiter.userId)) waiter.start();
    }
  }

  private hasRoomFor(userId: string): boolean {
    return this.running.length < this.size && this.running.filter((id) => id === userId).length < this.size / 2;
  }

  private wait(userId: string, signal: AbortSignal): Promise<void> {
    const busy = new AmbitError("UNAVAILABLE", "Too many imports and exports are running. Try again in a minute.");
    if ([...this.waiting].filter((waiter) => waiter.userId === userId).length >= MAX_WAITING) throw busy;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(waiter);
        clearTimeout(timer);
        signal.removeEventListener("abort", giveUp);
      };
      const giveUp = (): void => {
        leave();
        reject(signal.aborted ? (signal.reason as Error) : busy);
      };
      const start = (): void => {
        leave();
        this.running.push(userId);
        resolve();
      };
      const waiter = { userId, start };
      const timer = setTimeout(giveUp, this.waitSeconds * 1000);
      signal.addEventListener("abort", giveUp);
      this.waiting.add(waiter);
    });
  }
}
