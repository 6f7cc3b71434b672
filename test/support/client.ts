import type { TypedDocumentNode } from "@graphql-typed-document-node/core";
import { print } from "graphql";
import { LoginDocument } from "../generated/graphql.js";

/** A generated document, or text for operations that a test puts together as it runs. */
type Operation<Result, Variables> = TypedDocumentNode<Result, Variables> | string;

export interface Failure {
  code: string;
  field?: string;
  message: string;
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
  async send<Result, Variables>(operation: Operation<Result, Variables>, variables?: Variables) {
    const response = await fetch(`${this.url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...this.headers },
      body: JSON.stringify({ query: typeof operation === "string" ? operation : print(operation), variables }),
    });
    const body = await response.json();
    const errors: Failure[] = (body.errors ?? []).map(({ message, extensions }) => ({ ...extensions, message }));
    return { data: body.data as Result, errors };
  }

  /** The data. Throws on any error. */
  async run<Result, Variables>(operation: Operation<Result, Variables>, variables?: Variables) {
    const { data, errors } = await this.send(operation, variables);
    if (errors.length > 0) throw new Error(`The operation failed: ${JSON.stringify(errors)}`);
    return data;
  }

  /** The first error. Throws if there is none. */
  async fail<Result, Variables>(operation: Operation<Result, Variables>, variables?: Variables) {
    const { data, errors } = await this.send(operation, variables);
    if (errors.length === 0) throw new Error(`The operation should have failed, but gave ${JSON.stringify(data)}`);
    return errors[0];
  }

  async login(username: string, password: string, organizationId?: string) {
    const { login } = await this.run(LoginDocument, { username, password, organizationId });
    return new Client(this.url, login.token);
  }
}
