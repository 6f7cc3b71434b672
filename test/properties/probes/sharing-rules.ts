import { SharingRulesDocument } from "../../generated/graphql.js";
import type { Probe } from "../probe.js";

/**
 * The rules that the viewer may list. By design these name their grantees, hidden or not, and end with them, so this
 * skips the rules of a grantee that changes.
 */
export default {
  async ask({ client, changes }) {
    const { data, errors } = await client.send(SharingRulesDocument, { first: 500 });
    const isChanged = (id: string) => changes.some((change) => "id" in change && change.id === id);
    return [errors, data?.sharingRules.nodes.filter(({ granteeId }) => !isChanged(granteeId))];
  },
} satisfies Probe;
