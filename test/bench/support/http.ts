import { Agent, request } from "node:http";
import type { Readable } from "node:stream";
import { PASSWORD } from "../servers/process.ts";

export interface Call {
  url: string;
  headers?: Record<string, string>;
  body?: string | Readable;
}

const agent = new Agent({ keepAlive: true, timeout: 4000 });

/** Throws unless the answer is free of errors, so that a failure never counts as a fast request. */
export function send({ url, headers, body }: Call): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method: "POST", agent, headers }, (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk) => chunks.push(chunk));
      response.on("end", () => {
        const answer = Buffer.concat(chunks);
        if (response.statusCode === 200 && !answer.includes('"errors"')) resolve(answer);
        else reject(new Error(`${url} answered ${response.statusCode} to ${body}: ${answer.subarray(0, 1000)}`));
      });
    });
    outgoing.on("error", reject);
    if (typeof body === "object") body.pipe(outgoing);
    else outgoing.end(body);
  });
}

export function graphql(url: string, token: string, query: string, variables?: object, headers?: object): Call {
  return {
    url: `${url}/graphql`,
    headers: { "content-type": "application/json", authorization: `Bearer ${token}`, ...headers },
    body: JSON.stringify({ query, variables }),
  };
}

export const dataOf = async (call: Call) => JSON.parse(String(await send(call))).data;

export async function login(url: string, username: string): Promise<string> {
  const query =
    "mutation ($username: String!, $password: String!) { login(username: $username, password: $password) { token } }";
  return (await dataOf(graphql(url, "none", query, { username, password: PASSWORD }))).login.token;
}
