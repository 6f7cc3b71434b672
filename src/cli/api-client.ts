import { type Command, Option } from "commander";

export interface ApiOptions {
  url: string;
  token?: string;
}

/** Adds the options of a command that works through a running server. */
export function withApiOptions(command: Command): Command {
  return command
    .addOption(new Option("--url <url>", "the server").env("AMBIT_URL").default("http://127.0.0.1:4000"))
    .addOption(new Option("--token <token>", "a token from `login`, or an API key").env("AMBIT_TOKEN"));
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly extensions: Record<string, unknown>,
  ) {
    super(message);
  }
}

interface Answer<Data> {
  data?: Data;
  errors?: { message: string; extensions?: Record<string, unknown> }[];
}

export class ApiClient {
  private readonly base: URL;
  readonly authorization: string;

  constructor({ url, token }: ApiOptions) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw new Error("--url must be like http://127.0.0.1:4000.");
    if (!token) throw new Error("Set AMBIT_TOKEN, or pass --token: a token from `login`, or an API key.");
    this.base = new URL(url.replace(/(\/graphql)?\/*$/, "/"));
    this.authorization = `Bearer ${token.trim()}`;
  }

  /** `path` must have no leading slash, since the server's URL may have a path prefix. */
  urlOf(path: string): URL {
    return new URL(path, this.base);
  }

  unreachable(cause: unknown): Error {
    return new Error(`No answer from ${this.base.origin}. Start the server, or set AMBIT_URL.`, { cause });
  }

  async graphql<Data>(query: string, variables: Record<string, unknown> = {}): Promise<Data> {
    const response = await fetch(this.urlOf("graphql"), {
      method: "POST",
      headers: { "content-type": "application/json", authorization: this.authorization },
      body: JSON.stringify({ query, variables }),
    }).catch((cause: unknown) => Promise.reject(this.unreachable(cause)));
    const { data, errors: [error] = [] } = (await response.json().catch(() => ({}))) as Answer<Data>;
    if (error?.extensions?.code === "UNAUTHENTICATED") {
      throw new ApiError("The server does not accept this token. Log in again, and set AMBIT_TOKEN.", error.extensions);
    }
    if (error) throw new ApiError(error.message, error.extensions ?? {});
    if (!data) throw new Error(`${this.base.origin} answered with status ${response.status}, and not as Ambit does.`);
    return data;
  }
}
