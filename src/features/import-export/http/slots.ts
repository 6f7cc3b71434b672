import PQueue from "p-queue";
import { AmbitError } from "../../../errors.js";

const MAX_WAITING_PER_USER = 100;

const busy = (): AmbitError =>
  new AmbitError("UNAVAILABLE", "Too many imports and exports are running. Try again in a minute.");

/**
 * Limits how many imports and exports run at once, because each holds a database connection for a long time. One user
 * gets at most half of the slots. A transfer first waits in its user's queue, and then in the queue that all users
 * share.
 */
export class Slots {
  private readonly shared: PQueue;
  private readonly users = new Map<string, { queue: PQueue; waiting: number }>();

  constructor(
    private readonly size: number,
    private readonly waitSeconds: number,
  ) {
    this.shared = new PQueue({ concurrency: size });
  }

  async run<T>(userId: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    const user = this.users.get(userId) ?? { queue: this.newUserQueue(userId), waiting: 0 };
    this.users.set(userId, user);
    if (user.waiting >= MAX_WAITING_PER_USER) throw busy();

    // The queues get a signal that fires only during the wait. Given the caller's, they would free the slot of an
    // aborted transfer while it still holds its connection.
    const wait = new AbortController();
    const giveUp = (): void => wait.abort(signal.aborted ? signal.reason : busy());
    const timer = setTimeout(giveUp, this.waitSeconds * 1000);
    signal.addEventListener("abort", giveUp);
    user.waiting++;
    const endWait = (): void => {
      user.waiting--;
      clearTimeout(timer);
      signal.removeEventListener("abort", giveUp);
    };
    wait.signal.addEventListener("abort", endWait);
    const start = (): Promise<T> => {
      endWait();
      return work();
    };
    const options = { signal: wait.signal };
    return user.queue.add(() => this.shared.add(start, options), options);
  }

  private newUserQueue(userId: string): PQueue {
    return new PQueue({ concurrency: Math.ceil(this.size / 2) }).on("idle", () => this.users.delete(userId));
  }
}
