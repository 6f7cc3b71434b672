import { type ExecutionResult, GraphQLError, type GraphQLFormattedError, OperationTypeNode } from "graphql";
import { makeServer, type Server, type SubscribePayload } from "graphql-ws";
import PQueue from "p-queue";
import { formatError, INTERNAL_ERROR } from "../../graphql/errors.js";
import type { Host } from "../../graphql/feature.js";
import type { Feeds } from "./feeds.js";
import { type Subscriber, TRY_AGAIN_LATER } from "./subscriber.js";
import { LiveSubscription, type SubscriptionArgs, SubscriptionFailure } from "./subscription.js";

/** Limits events to about this many database connections, leaving the rest for requests. */
const BATCHES_AT_ONCE = 3;

/** Connects the messages of the graphql-ws protocol to authentication and subscriptions. */
export function protocolServer(
  host: Host,
  feeds: Feeds,
  onSignedIn: (subscriber: Subscriber) => void,
): Server<Subscriber> {
  const batchQueue = new PQueue({ concurrency: BATCHES_AT_ONCE });
  const format = (error: unknown): GraphQLFormattedError =>
    formatError(error instanceof GraphQLError ? error.toJSON() : INTERNAL_ERROR, error, (err) =>
      host.app.log.error({ err }, "subscription failed"),
    );

  return makeServer<Record<string, unknown>, Subscriber>({
    // A subscriber has its own deadline, which also covers checking the token.
    connectionInitWaitTimeout: 0,
    async onConnect({ connectionParams, extra: subscriber }) {
      const given = connectionParams?.authorization ?? connectionParams?.Authorization;
      await subscriber.authenticate(typeof given === "string" ? given : undefined);
      onSignedIn(subscriber);
    },
    onSubscribe: ({ extra: subscriber }, _id, payload) => admit(host, payload, subscriber),
    subscribe(args) {
      const subscriber = args.contextValue as Subscriber;
      return new LiveSubscription(args as SubscriptionArgs, {
        feeds,
        format,
        execute: host.execute,
        batchQueue,
        signIn: () => subscriber.signIn(),
        onOverflow: () => subscriber.close(TRY_AGAIN_LATER, "The client is too slow."),
        onStart: (started) => subscriber.add(started),
        onEnd: (ended) => subscriber.remove(ended),
      }) as AsyncIterable<ExecutionResult>;
    },
    // The errors are formatted already. Without this, graphql-ws would format them again.
    onNext: (_context, _id, _payload, _args, result) => result,
    onError(_context, _id, _payload, errors) {
      const cause = errors[0]?.originalError;
      return cause instanceof SubscriptionFailure ? cause.causes.map(format) : undefined;
    },
  });
}

async function admit(
  host: Host,
  payload: SubscribePayload,
  subscriber: Subscriber,
): Promise<SubscriptionArgs | GraphQLError[]> {
  const prepared = await host.prepareOperation(payload, subscriber.newContext());
  if (prepared.errors) return prepared.errors;
  if (prepared.operation.operation !== OperationTypeNode.SUBSCRIPTION) {
    const message = "Only subscriptions run over the socket. Send queries and mutations to /graphql over HTTP.";
    return [new GraphQLError(message, { extensions: { code: "BAD_REQUEST" } })];
  }
  const { operationName, variables: variableValues } = payload;
  // Each batch of events replaces this context with a new one.
  return { ...prepared, operationName, variableValues, contextValue: subscriber };
}
