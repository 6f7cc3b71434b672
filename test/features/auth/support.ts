import * as op from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import type { TestServer } from "../../support/server.js";

/** "ok", or the code of the first error. */
export const outcome = async (answer: ReturnType<Client["send"]>) => (await answer).errors[0]?.code ?? "ok";

export const state = (client: Client) => outcome(client.send(op.ViewerDocument));

export const accountIds = async (client: Client) =>
  (await client.run(op.AccountsDocument, {})).accounts.nodes.map(({ id }) => id);

export const updateUser = ({ admin }: TestServer, id: string, input: op.UpdateUserInput) =>
  admin.run(op.UpdateUserDocument, { id, input });

export async function historyOf({ admin }: TestServer, id: string) {
  const { history } = await admin.run(op.HistoryDocument, { filter: { recordId: { eq: id } } });
  return history.nodes.map(({ kind }) => kind).reverse();
}

/** The secrets that stand anywhere in the database, as text or as bytes. */
export async function storedInClear(server: TestServer, ...secrets: string[]) {
  const tables = await server.sql("select tablename from pg_tables where schemaname = 'public'");
  const rows = await server.sql(
    tables.map(({ tablename }) => `select t::text from "${tablename}" t`).join(" union all "),
  );
  const all = JSON.stringify(rows);
  return secrets.filter((secret) => all.includes(secret) || all.includes(Buffer.from(secret).toString("hex")));
}

export async function issueKey(issuer: Client, input: Partial<op.CreateApiKeyInput> = {}) {
  const { createApiKey } = await issuer.run(op.CreateApiKeyDocument, { input: { name: "Sync", ...input } });
  return Object.assign(new Client(issuer.url, createApiKey.secret), createApiKey.apiKey);
}
