import pg from "pg";

/** Runs one statement on a connection of its own. This file does without Vitest, so that the global setup can use it. */
export async function query(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
