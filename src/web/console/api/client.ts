import type { DocumentTypeDecoration } from "@graphql-typed-document-node/core";
import { serverUrl } from "../settings.js";
import { getToken, setToken } from "./token.js";

/** A generated document, which carries the types of its result and its variables. */
export type Operation<Result, Variables> = DocumentTypeDecoration<Result, Variables> & { toString(): string };

/** For an operation that is put together at run time, such as the list of a custom entity. */
export const operation = <Result, Variables = Record<string, unknown>>(text: string): Operation<Result, Variables> => ({
  toString: () => text,
});

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code: string,
    /** The argument or input field at fault. */
    readonly field?: string,
  ) {
    super(message);
  }
}

interface Answer<Result> {
  data?: Result;
  errors?: { message: string; extensions?: { code?: string; field?: string } }[];
}

export const authorization = (token = getToken()): Record<string, string> =>
  token ? { authorization: `Bearer ${token}` } : {};

/** Gives the data, or throws the first error as an `ApiError`. */
export async function request<Result, Variables>(
  document: Operation<Result, Variables>,
  variables?: Variables,
  { signal, token = getToken() }: { signal?: AbortSignal; token?: string | null } = {},
): Promise<Result> {
  let answer: Answer<Result>;
  try {
    const response = await fetch(serverUrl("graphql"), {
      method: "POST",
      headers: { "content-type": "application/json", ...authorization(token) },
      body: JSON.stringify({ query: document.toString(), variables }),
      signal,
    });
    answer = (await response.json()) as Answer<Result>;
  } catch {
    throw new ApiError("The server did not answer. Check your connection, and try again.", "UNAVAILABLE");
  }
  const [error] = answer.errors ?? [];
  if (!error) return answer.data as Result;
  const { code = "INTERNAL_SERVER_ERROR", field } = error.extensions ?? {};
  // The login has ended. The page keeps its URL, so the viewer comes back to it after logging in again.
  if (code === "UNAUTHENTICATED" && token !== null && token === getToken()) setToken(null);
  throw new ApiError(error.message, code, field);
}
