import { type Capability, HistoryDocument, type HistoryFilter } from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import type { TestServer } from "../../support/server.js";

/** A logged-in user with VIEW_AUDIT and these grants. */
export function auditor(server: TestServer, lines: string[], capabilities: Capability[] = [], role = {}) {
  return server.make.person(lines, {}, { capabilities: ["VIEW_AUDIT", ...capabilities], ...role });
}

/** Oldest first. Checks on the way that the count agrees with the entries. */
export async function entries(reader: Client, filter: HistoryFilter) {
  const { history } = await reader.run(HistoryDocument, { filter, first: 500 });
  if (history.totalCount !== history.nodes.length) throw new Error("totalCount differs from the entries.");
  return history.nodes.reverse();
}

/** Each entry about the record as its kind and its changes. */
export async function story(reader: Client, id: string) {
  return (await entries(reader, { recordId: { eq: id } })).map(({ kind, changes }) => [
    kind,
    Object.fromEntries(changes.map(({ field, oldValue, newValue }) => [field, [oldValue, newValue]])),
  ]);
}

export const kinds = async (reader: Client, id: string) => (await story(reader, id)).map(([kind]) => kind);
