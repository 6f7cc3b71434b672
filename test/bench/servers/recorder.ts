import { start } from "../../../dist/src/server/start.js";
import { type Call, send } from "../support/http.ts";
import { pg } from "../support/postgres.ts";

export interface Statement {
  text: string;
  values: unknown[];
  name?: string;
}

/** An Ambit in this process, whose statements are noted with their parameters, for the floor to replay. */
export async function startRecorder(DATABASE_URL: string) {
  const server = await start({ env: { DATABASE_URL, PORT: "0", AMBIT_LOG_LEVEL: "error" } });
  const { query } = pg.Client.prototype;
  return {
    url: server.url,
    async record(call: Call): Promise<Statement[]> {
      const statements: Statement[] = [];
      pg.Client.prototype.query = function (config, ...rest) {
        // Housekeeping may run meanwhile, and is no part of the request.
        statements.push(...(config.statements ?? []).filter(({ text }) => !text.includes("skip locked")));
        return query.call(this, config, ...rest);
      };
      try {
        await send({ ...call, url: `${server.url}/graphql` });
      } finally {
        pg.Client.prototype.query = query;
      }
      return statements;
    },
    [Symbol.asyncDispose]: () => server.stop(),
  };
}
