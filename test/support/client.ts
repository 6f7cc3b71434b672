import type { TypedDocumentNode } from "@graphql-typed-document-node/core";
import { type DocumentNode, print } from "graphql";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { LoginDocument } from "../generated/graphql.js";

/** A generated document, or text for operations that a test puts together as it runs. */
export type Operation<Result = Untyped, Variables = object> = TypedDocumentNode<Result, Variables> | string;

/** The answer to an operation that was given as text. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- No type is generated for text, so its shape is unknown.
export type Untyped = any;

export interface Failure {
  code: string;
  field?: string;
  index?: number;
  committed?: { path: string[]; mutation: string; ids: string[] }[];
  message: string;
}

const printed = new WeakMap<DocumentNode, string>();

/** Each document is printed once, since the property tests send the same ones over and over. */
function textOf(operation: DocumentNode | string) {
  if (typeof operation === "string") return operation;
  if (!printed.has(operation)) printed.set(operation, print(operation));
  return printed.get(operation);
}

/** The property tests send thousands of requests, and `fetch` takes several times as long for each as `node:http`. */
function post(url: string, headers: Record<string, string>, body: object): Promise<Untyped> {
  return new Promise((resolve, reject) => {
    request(url, { method: "POST", headers: { "content-type": "application/json", ...headers } })
      .on("response", (response) => resolve(json(response)))
      .on("error", reject)
      .end(JSON.stringify(body));
  });
}

export class Client {
  constructor(
    readonly url: string,
    readonly token?: string,
  ) {}

  get headers(): Record<string, string> {
    return this.token ? { authorization: `Bearer ${this.token}` } : {};
  }

  /** The answer, with or without errors. */
  async send<Result = Untyped, Variables = object>(
    operation: Operation<Result, Variables>,
    variables?: NoInfer<Variables>,
  ) {
    const body = await post(`${this.url}/graphql`, this.headers, { query: textOf(operation), variables });
    const errors: Failure[] = (body.errors ?? []).map(({ message, extensions }) => ({ ...extensions, message }));
    return { data: body.data as Result, errors };
  }

  /** The data. Throws on any error. */
  async run<Result = Untyped, Variables = object>(
    operation: Operation<Result, Variables>,
    variables?: NoInfer<Variables>,
  ) {
    const { data, errors } = await this.send(operation, variables);
    if (errors.length > 0) throw new Error(`The operation failed: ${JSON.stringify(errors)}`);
    return data;
  }

  /** The first error. Throws if there is none. */
  async fail<Result = Untyped, Variables = object>(
    operation: Operation<Result, Variables>,
    variables?: NoInfer<Variables>,
  ) {
    const { data, errors } = await this.send(operation, variables);
    if (errors.length === 0) throw new Error(`The operation should have failed, but gave ${JSON.stringify(data)}`);
    return errors[0];
  }

  async login(username: string, password: string, organizationId?: string) {
    const { login } = await this.run(LoginDocument, { username, password, organizationId });
    return new Client(this.url, login.token);
  }
}
