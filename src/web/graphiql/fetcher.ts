import type { GraphiQLProps } from "graphiql";
import {
  type DocumentNode,
  type ExecutionResult,
  type FormattedExecutionResult,
  getOperationAST,
  parse,
} from "graphql";
import { createClient } from "graphql-ws";
import { sessionChange } from "./session-change.js";
import { carriedToken } from "./token.js";

type Fetcher = GraphiQLProps["fetcher"];
type Request = Parameters<Fetcher>[0];

const endpoint = new URL("graphql", location.href).href;

export const fetcher: Fetcher = async (request, options) => {
  const headers = new Headers({ "content-type": "application/json", accept: "application/json" });
  const token = carriedToken.get();
  if (token !== null) headers.set("authorization", `Bearer ${token}`);
  for (const [name, value] of Object.entries(options?.headers ?? {})) headers.set(name, String(value));

  // The editor's own parse and operation name lag behind typing and changing tabs.
  const document = tryParse(request.query);
  const operation = document && (getOperationAST(document) ?? getOperationAST(document, request.operationName));
  const body = operation ? { ...request, operationName: operation.name?.value } : request;
  if (operation?.operation === "subscription") return subscribe(body, headers.get("authorization"));

  const result = await post(body, headers);
  const change = document && operation ? sessionChange(document, operation, result) : undefined;
  // A logout with an Authorization header that the user typed ends that session, so the stored token stays.
  const loggedOut = change === null && headers.get("authorization") === `Bearer ${carriedToken.get()}`;
  if (change || loggedOut) carriedToken.set(change);
  return result as ExecutionResult;
};

/** Gives undefined on a syntax error, so that the request is still sent and the server reports it. */
function tryParse(query: string): DocumentNode | undefined {
  try {
    return parse(query);
  } catch {
    return undefined;
  }
}

async function post(request: Request, headers: Headers): Promise<FormattedExecutionResult> {
  const response = await fetch(endpoint, { method: "POST", headers, body: JSON.stringify(request) });
  if (response.headers.get("content-type")?.includes("json")) return response.json();
  return { errors: [{ message: `The server answered ${response.status} ${response.statusText}, without JSON.` }] };
}

/** Each subscription has a socket of its own, since a socket keeps the token that it opened with. */
async function subscribe(request: Request, authorization: string | null): Promise<AsyncIterable<ExecutionResult>> {
  const url = endpoint.replace(/^http/, "ws");
  const client = createClient({ url, connectionParams: authorization ? { authorization } : {}, retryAttempts: 0 });
  const results = client.iterate(request);
  const iterator: AsyncIterableIterator<ExecutionResult> = {
    [Symbol.asyncIterator]: () => iterator,
    next: () => results.next().catch(explain) as Promise<IteratorResult<ExecutionResult>>,
    return: () => results.return?.() as Promise<IteratorResult<ExecutionResult>>,
  };
  return iterator;
}

/** GraphiQL would print a socket's event as `{ "isTrusted": true }`. */
function explain(failure: unknown): never {
  if (failure instanceof CloseEvent) throw { message: `The connection closed: ${failure.code} ${failure.reason}` };
  throw failure instanceof Event ? { message: "The connection for subscriptions failed." } : failure;
}
