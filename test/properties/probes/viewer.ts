import { GranteeChoicesDocument, OwnerChoicesInDocument, ViewerGrantsDocument } from "../../generated/graphql.js";
import { ownerQuestions, visibleRows } from "../../model/expected-records.js";
import type { Probe } from "../probe.js";

/** The viewer's own permissions, and the results of `ownerChoices` and `granteeChoices`. */
export default {
  async ask({ client, rights, random }) {
    const owners = random
      .sample(ownerQuestions(rights), 6)
      .map((question) => client.send(OwnerChoicesInDocument, question));
    const shareable = visibleRows(rights).filter((row) => rights.can("SHARE", row));
    const grantees = random.sample(shareable, 2).map(({ id }) => client.send(GranteeChoicesDocument, { recordId: id }));
    return Promise.all([client.run(ViewerGrantsDocument), ...owners, ...grantees]);
  },
} satisfies Probe;
