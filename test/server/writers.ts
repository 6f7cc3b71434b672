import { expect } from "vitest";
import { CreateAccountDocument } from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { expectTrueCounts } from "../support/counts.js";
import { query } from "../support/database.js";
import { eventually } from "../support/process.js";

const WRITERS = 4;
const MOST_WRITES_EACH = 5000;

/** Creates accounts from several connections at once, until `stop` or until the server is gone. */
export function startWriters(client: Client) {
  const acknowledged: string[] = [];
  const codes = new Set<string>();
  let isRunning = true;
  const write = async () => {
    for (let count = 0; isRunning && count < MOST_WRITES_EACH; count++) {
      const answer = await client.send(CreateAccountDocument, { input: { name: "Written" } }).catch(() => undefined);
      if (!answer) return;
      if (answer.data) acknowledged.push(answer.data.createAccount.id);
      for (const { code } of answer.errors) codes.add(code);
      if (answer.errors.length > 0) await new Promise((resolve) => setTimeout(resolve, 20));
    }
  };
  const writers = Array.from({ length: WRITERS }, write);
  return {
    acknowledged,
    /** The codes of the errors that they met. */
    codes,
    untilMore(count: number) {
      const goal = acknowledged.length + count;
      return eventually(() => expect(acknowledged.length).toBeGreaterThanOrEqual(goal));
    },
    async stop() {
      isRunning = false;
      await Promise.all(writers);
    },
  };
}

/** Every acknowledged account is there, accounts and their history entries match one for one, and the counts are true. */
export async function expectWhole(databaseUrl: string, acknowledged: string[]) {
  const ids = async (text: string) => (await query(databaseUrl, `${text} order by 1`)).map(({ id }) => id);
  const stored = await ids("select id from accounts");
  expect(acknowledged.filter((id) => !stored.includes(id))).toEqual([]);
  expect(await ids("select record_id as id from history where entity = 'Account' and kind = 'CREATED'")).toEqual(
    stored,
  );
  await expectTrueCounts(databaseUrl);
}
