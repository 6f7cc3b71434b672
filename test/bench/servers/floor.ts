import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { deserialize } from "node:v8";
import { pg } from "../support/postgres.ts";
import type { Statement } from "./recorder.ts";

// Ambit's statements through `pg`, with nothing between them and HTTP. PUT stores a request's statements under a path,
// and POST runs them and answers with their rows.

const asText = new pg.TypeOverrides();
asText.setTypeParser(pg.types.builtins.TIMESTAMPTZ, String);
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10, types: asText });
const scripts = new Map<string | undefined, Statement[]>();

async function run(statements: Statement[]): Promise<string> {
  const client = await pool.connect();
  try {
    const rows = [];
    for (const statement of statements) rows.push((await client.query(statement)).rows);
    return JSON.stringify(rows);
  } finally {
    client.release();
  }
}

createServer(async (request, response) => {
  if (request.method === "PUT") scripts.set(request.url, deserialize(await buffer(request)));
  response.end(request.method === "POST" ? await run(scripts.get(request.url)) : "");
}).listen(Number(process.env.PORT), "127.0.0.1");
