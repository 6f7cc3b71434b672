import { setTimeout as sleep } from "node:timers/promises";
import {
  createSourceEventStream,
  type ExecutionArgs,
  type FormattedExecutionResult,
  type GraphQLFormattedError,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from "graphql";
import type PQueue from "p-queue";
import type { Context } from "../../graphql/context.js";
import type { Executor } from "../../graphql/execution/executors.js";
import { finalAnswer } from "../../graphql/final-answer.js";
import type { ReadyOperation } from "../../graphql/limits/operations.js";
import { publicError } from "../../database/public-error.js";
import { type Batch, Feed, type Feeds } from "./feeds.js";
import type { SubscriptionRoot } from "./resolver.js";

export type SubscriptionArgs = ExecutionArgs & ReadyOperation;

export interface SubscriptionHooks {
  feeds: Feeds;
  execute: Executor;
  batchQueue: PQueue;
  /**
   * Creates a context, checking the token and loading the permissions again. Throws if the token is no longer valid.
   */
  signIn(): Promise<Context>;
  format(error: unknown): GraphQLFormattedError;
  onOverflow(): void;
  /** Throws if the socket already has as many subscriptions as it may. */
  onStart(subscription: LiveSubscription): void;
  onEnd(subscription: LiveSubscription): void;
}

/** Ends a subscription with the errors that caused it. */
export class SubscriptionFailure extends Error {
  constructor(readonly causes: readonly unknown[]) {
    super("The subscription failed.");
  }
}

interface BatchResults {
  results: { key: string; result: FormattedExecutionResult }[];
  isComplete: boolean;
}

/** Results that a slow client has not received within this time are computed again, as permissions may have changed. */
const FRESH_MS = 1000;
/** The fraction of the response size limit that one event may use. An event is one message and cannot be streamed. */
const EVENT_SIZE_FRACTION = 1 / 4;
const RETRY_MS = 1000;
const TEMPORARY_ERRORS: readonly unknown[] = ["UNAVAILABLE", "CONFLICT"];

/** The results of one subscription. A batch is computed only once the client has received the earlier ones. */
export class LiveSubscription implements AsyncIterableIterator<FormattedExecutionResult> {
  private readonly results = this.run();
  private feed?: Feed;
  private isOpen = true;

  constructor(
    private readonly args: SubscriptionArgs,
    private readonly hooks: SubscriptionHooks,
  ) {}

  next(): Promise<IteratorResult<FormattedExecutionResult>> {
    return this.results.next();
  }

  /** A generator's own `return` would wait for the next event. */
  return(): Promise<IteratorResult<FormattedExecutionResult>> {
    this.end();
    return this.results.return(undefined);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  end(): void {
    this.isOpen = false;
    this.feed?.end();
  }

  private async *run(): AsyncGenerator<FormattedExecutionResult> {
    try {
      this.hooks.onStart(this);
      const feed = await this.openFeed();
      // The query limits apply to a single event, so events that select paged lists are executed one at a time.
      const atOnce = selectsPages(this.args) ? 1 : Infinity;
      if (this.isOpen) for await (const batch of feed) yield* this.deliver(batch, atOnce);
    } catch (error) {
      throw error instanceof SubscriptionFailure ? error : new SubscriptionFailure([error]);
    } finally {
      this.end();
      this.hooks.onEnd(this);
    }
  }

  private async openFeed(): Promise<Feed> {
    const rootValue: SubscriptionRoot = { feeds: this.hooks.feeds };
    const source = await createSourceEventStream({ ...this.args, rootValue, contextValue: await this.hooks.signIn() });
    if (!(source instanceof Feed)) throw new SubscriptionFailure(("errors" in source && source.errors) || []);
    source.onOverflow = () => this.hooks.onOverflow();
    return (this.feed = source);
  }

  private async *deliver(batch: Batch, atOnce: number): AsyncGenerator<FormattedExecutionResult> {
    const sent = new Set<string>();
    while (this.isOpen) {
      const executed = await this.hooks.batchQueue
        .add(() => this.executeBatch(batch, sent, atOnce))
        .catch(waitIfTemporary);
      if (!executed) continue;
      const staleAt = Date.now() + FRESH_MS;
      for (const { key, result } of executed.results) {
        if (!this.isOpen || Date.now() > staleAt) break;
        sent.add(key);
        yield result;
      }
      if (executed.isComplete && executed.results.every(({ key }) => sent.has(key))) return;
    }
  }

  private async executeBatch(batch: Batch, sent: ReadonlySet<string>, atOnce: number): Promise<BatchResults> {
    if (!this.isOpen) return { results: [], isComplete: true };
    const contextValue = await this.hooks.signIn();
    const events = (await batch(contextValue.store)).filter(({ key }) => !sent.has(key));
    const results = events.slice(0, atOnce).map(async (event) => {
      const { data, errors } = await this.hooks.execute(this.args, this.args.variableValues, contextValue, event);
      const { budget } = contextValue;
      const formatted = budget.isExceeded ? undefined : errors?.map((error) => this.hooks.format(error));
      const maxBytes = Math.floor(budget.maxBytes * EVENT_SIZE_FRACTION);
      return { key: event.key, result: finalAnswer({ data, errors: formatted }, contextValue, maxBytes) };
    });
    return { results: await Promise.all(results), isComplete: events.length <= atOnce };
  }
}

/**
 * Waits after a temporary error so that the caller can retry, and rethrows any other. The entries are still in the
 * history, so the retry loses nothing.
 */
async function waitIfTemporary(error: unknown): Promise<undefined> {
  if (!TEMPORARY_ERRORS.includes(publicError(error)?.code)) throw error;
  return sleep(RETRY_MS, undefined, { ref: false });
}

function selectsPages({ schema, document }: ExecutionArgs): boolean {
  const types = new TypeInfo(schema);
  let found = false;
  const Field = (): void => void (found ||= types.getFieldDef()?.args.some(({ name }) => name === "first") ?? false);
  visit(document, visitWithTypeInfo(types, { Field }));
  return found;
}
