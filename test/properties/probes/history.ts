import { HistoryDocument, type HistoryFilter } from "../../generated/graphql.js";
import type { Probe } from "../probe.js";

/** The newest entries with their count and cursors: all of them, and aimed at what was changed. */
export default {
  async ask({ client, rights, server, changes, random }) {
    if (!rights.has("VIEW_AUDIT")) return client.fail(HistoryDocument, {});
    const changed = changes.flatMap((change) => ("id" in change ? change.id : []));
    const filters: HistoryFilter[] = [
      {},
      { actorId: { eq: server.adminId } },
      { recordId: { in: changed } },
      { recordId: { eq: random.pick(changed) ?? server.adminId } },
    ];
    const answers = [];
    for (const filter of filters) answers.push(await client.run(HistoryDocument, { filter, first: 200 }));
    return answers;
  },
} satisfies Probe;
