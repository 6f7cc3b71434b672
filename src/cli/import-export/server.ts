import { printable } from "../text.js";

/** The part of `ApiClient` that uploads and downloads need. */
export interface Server {
  authorization: string;
  urlOf(path: string): URL;
  unreachable(cause: unknown): Error;
}

export function urlWith(server: Server, path: string, options: [string, string | undefined][]): URL {
  const url = server.urlOf(path);
  for (const [name, value] of options) if (value !== undefined) url.searchParams.append(name, value);
  return url;
}

export function refusal(status: number, body: unknown): Error {
  const message = (body as { errors?: { message?: string }[] } | undefined)?.errors?.[0]?.message;
  return new Error(message ? printable(message) : `The server answered with status ${status}, and not as Ambit does.`);
}
