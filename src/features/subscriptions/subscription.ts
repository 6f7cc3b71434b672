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
import { executeOperation } from "../../graphql/execution/execute.js";
import { finalAnswer } from "../../graphql/final-answer.js";
import type { ReadyOperation } from "../../graphql/limits/operations.js";
import { publicError } from "../../database/public-error.js";
import { type Batch, Feed, type Feeds } from "./feeds.js";
import type { SubscriptionRoot } from "./resolver.js";

export type SubscriptionArgs = ExecutionArgs & ReadyOperation;

export interface Surroundings {
  feeds: Feeds;
  batchQueue: PQueue;
  /** A new context, with the token and the rights read anew. Throws if the token no longer works. */
  signIn(): Promise<Context>;
  format(error: unknown): GraphQLFormattedError;
  onOverflow(): void;
  /** Throws if there is no room for it. */
  onStart(subscription: LiveSubscription): void;
  onEnd(subscription: LiveSubscription): void;
}

/** Ends a subscription with the errors that caused it. */
export class SubscriptionFailure extends Error {
  constructor(readonly causes: readonly unknown[]) {
    super("The subscription failed.");
  }
}

interface Judged {
  results: { key: string; result: FormattedExecutionResult }[];
  isAll: boolean;
}

/** What a slow client has not taken within this time is judged again. */
const FRESH_MS = 1000;
/** Of the limit on an answer's size. An event is one message, whose text cannot be sent in parts. */
const EVENT_SHARE = 1 / 4;
const RETRY_MS = 1000;
const PASSING_TROUBLE: readonly unknown[] = ["UNAVAILABLE", "CONFLICT"];

/** The results of one subscription. Each is worked out only once the client has taken the earlier ones. */
export class LiveSubscription implements AsyncIterableIterator<FormattedExecutionResult> {
  private readonly results = this.run();
  private feed?: Feed;
  private isOpen = true;

  constructor(
    private readonly args: SubscriptionArgs,
    private readonly around: Surroundings,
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
      this.around.onStart(this);
      const feed = await this.openFeed();
      // The limits hold for one event, so events that hold pages are not worked out together.
      const atOnce = selectsPages(this.args) ? 1 : Infinity;
      if (this.isOpen) for await (const batch of feed) yield* this.deliver(batch, atOnce);
    } catch (error) {
      throw error instanceof SubscriptionFailure ? error : new SubscriptionFailure([error]);
    } finally {
      this.end();
      this.around.onEnd(this);
    }
  }

  private async openFeed(): Promise<Feed> {
    const rootValue: SubscriptionRoot = { feeds: this.around.feeds };
    const source = await createSourceEventStream({ ...this.args, rootValue, contextValue: await this.around.signIn() });
    if (!(source instanceof Feed)) throw new SubscriptionFailure(("errors" in source && source.errors) || []);
    source.onOverflow = () => this.around.onOverflow();
    return (this.feed = source);
  }

  private async *deliver(batch: Batch, atOnce: number): AsyncGenerator<FormattedExecutionResult> {
    const sent = new Set<string>();
    while (this.isOpen) {
      const judged = await this.around.batchQueue.add(() => this.judge(batch, sent, atOnce)).catch(unlessPassing);
      if (!judged) continue;
      const staleAt = Date.now() + FRESH_MS;
      for (const { key, result } of judged.results) {
        if (!this.isOpen || Date.now() > staleAt) break;
        sent.add(key);
        yield result;
      }
      if (judged.isAll && judged.results.every(({ key }) => sent.has(key))) return;
    }
  }

  private async judge(batch: Batch, sent: ReadonlySet<string>, atOnce: number): Promise<Judged> {
    if (!this.isOpen) return { results: [], isAll: true };
    const contextValue = await this.around.signIn();
    const events = (await batch(contextValue.store)).filter(({ key }) => !sent.has(key));
    const results = events.slice(0, atOnce).map(async (event) => {
      const { data, errors } = await executeOperation(this.args, this.args.variableValues, contextValue, event);
      const { budget } = contextValue;
      const formatted = budget.isExceeded ? undefined : errors?.map((error) => this.around.format(error));
      const maxBytes = Math.floor(budget.maxBytes * EVENT_SHARE);
      return { key: event.key, result: finalAnswer({ data, errors: formatted }, contextValue, maxBytes) };
    });
    return { results: await Promise.all(results), isAll: events.length <= atOnce };
  }
}

/** The entries stay in the history, so a batch that meets an outage is read again and nothing is lost. */
async function unlessPassing(error: unknown): Promise<undefined> {
  if (!PASSING_TROUBLE.includes(publicError(error)?.code)) throw error;
  return sleep(RETRY_MS, undefined, { ref: false });
}

function selectsPages({ schema, document }: ExecutionArgs): boolean {
  const types = new TypeInfo(schema);
  let found = false;
  const Field = (): void => void (found ||= types.getFieldDef()?.args.some(({ name }) => name === "first") ?? false);
  visit(document, visitWithTypeInfo(types, { Field }));
  return found;
}
