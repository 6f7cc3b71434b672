import { type DocumentNode, print } from "graphql";

/** Text, or a document. One that GraphQL Code Generator has typed gives the types of the variables and the data. */
type Operation<Data, Variables> = string | (DocumentNode & { __apiType?: (variables: Variables) => Data });

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Nothing says what an operation that is given as text returns.
type Untyped = any;

/** An error of the answer, with its `extensions` beside its message. */
interface Failure {
  message: string;
  code?: string;
  field?: string;
}

interface Body<Data> {
  data?: Data | null;
  errors?: { message: string; extensions?: object }[];
}

/**
 * Sends operations over HTTP as one user.
 *
 * ```ts
 * const { tickets } = await ann.run("{ tickets { totalCount } }");
 * expect(await ann.fail("mutation { closeAll }")).toMatchObject({ code: "FORBIDDEN" });
 * ```
 */
export interface TestClient {
  /** For other routes, such as import and export, and for a subscription's `connectionParams`. */
  readonly headers: Readonly<Record<string, string>>;
  /** Gives the answer, with or without errors. */
  send<Data = Untyped, Variables = object>(
    operation: Operation<Data, Variables>,
    variables?: Variables,
  ): Promise<{ data?: Data | null; errors: Failure[] }>;
  /** Gives the data. Throws if the answer has an error. */
  run<Data = Untyped, Variables = object>(operation: Operation<Data, Variables>, variables?: Variables): Promise<Data>;
  /** Gives the first error. Throws if the answer has none. */
  fail<Data = Untyped, Variables = object>(
    operation: Operation<Data, Variables>,
    variables?: Variables,
  ): Promise<Failure>;
}

export function testClient(url: string, token?: string): TestClient {
  const headers: TestClient["headers"] = token === undefined ? {} : { authorization: `Bearer ${token}` };
  const client: TestClient = {
    headers,
    async send<Data, Variables>(operation: Operation<Data, Variables>, variables?: Variables) {
      const response = await fetch(`${url}/graphql`, {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify({ query: typeof operation === "string" ? operation : print(operation), variables }),
      });
      const { data, errors = [] } = (await response.json()) as Body<Data>;
      return { data, errors: errors.map(({ message, extensions }) => ({ ...extensions, message })) };
    },
    async run(operation, variables) {
      const { data, errors } = await client.send(operation, variables);
      if (errors.length > 0 || data == null) throw new Error(`The operation failed: ${JSON.stringify(errors)}`);
      return data;
    },
    async fail(operation, variables) {
      const { data, errors } = await client.send(operation, variables);
      if (!errors[0]) throw new Error(`The operation should have failed, but gave ${JSON.stringify(data)}`);
      return errors[0];
    },
  };
  return client;
}
