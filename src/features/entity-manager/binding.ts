import { setImmediate as nextTurn } from "node:timers/promises";
import type { Store } from "../../records/store.js";
import type { Writer } from "../../records/writes/writer.js";

/** Ties an EntityManager and all its forks to one viewer, to one transaction if it may write, and to a span of time. */
export class Binding {
  private users = 0;
  private startedCalls = 0;
  private readonly pending = new Set<Promise<unknown>>();
  private lastWrite: Promise<unknown> = Promise.resolve();
  private failure?: { error: unknown };

  constructor(
    readonly store: Store,
    readonly writer?: Writer,
  ) {}

  /** Calls are allowed only while some work is under way. */
  async during<T>(work: () => T | Promise<T>): Promise<T> {
    this.users++;
    try {
      return await work();
    } finally {
      this.users--;
    }
  }

  /** Runs one call of the EntityManager, and keeps track of it until it ends. */
  track<T>(call: () => Promise<T>): Promise<T> {
    if (this.users === 0) {
      return Promise.reject(new Error("This EntityManager was used after its resolver or hook had ended."));
    }
    this.startedCalls++;
    const result = call();
    const forget = (): boolean => this.pending.delete(ended);
    const ended: Promise<unknown> = result.then(forget, forget);
    this.pending.add(ended);
    return result;
  }

  /** Like `track`, for a call that may have written half of its changes when it fails. Then nothing may be committed. */
  trackWrite<T>(call: () => Promise<T>): Promise<T> {
    return this.track(async () => {
      try {
        this.throwIfFailed();
        return await call();
      } catch (error) {
        this.fail(error);
        throw error;
      }
    });
  }

  /** Writes take turns, because each one checks the rows as the one before it left them. */
  write<T>(work: (writer: Writer) => Promise<T>): Promise<T> {
    return this.trackWrite(() => {
      const writer = this.requireWriter();
      const result = this.lastWrite.then(() => work(writer));
      this.lastWrite = result;
      return result;
    });
  }

  requireWriter(): Writer {
    if (this.writer) return this.writer;
    throw new Error("This EntityManager only reads. Write in a mutation, or in an afterSave or afterDelete hook.");
  }

  fail(error: unknown): void {
    if (this.writer) this.failure ??= { error };
  }

  throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }

  /**
   * Fails if a call was not awaited, since whatever follows that call would miss the transaction. A call takes a few
   * ticks to reach the database, so this waits for one turn of the event loop.
   */
  async refuseUnawaited(): Promise<void> {
    const [wasBusy, started] = [this.pending.size > 0, this.startedCalls];
    await nextTurn();
    if (!wasBusy && started === this.startedCalls) return;
    // A call that is cut off rejects with nobody to catch it, which ends the process. So let such calls finish.
    for (let round = 0; round < 100 && this.pending.size > 0; round++) {
      await Promise.all(this.pending);
      await nextTurn();
    }
    throw new Error("A call of the EntityManager was not awaited, so nothing was stored.");
  }
}
