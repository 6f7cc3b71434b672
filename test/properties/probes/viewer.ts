import { OwnerChoicesInDocument, ViewerGrantsDocument } from "../../generated/graphql.js";
import { ownerQuestions } from "../../model/sight.js";
import type { Probe } from "../probe.js";

/** The viewer's own rights, and the owners on offer. */
export default {
  async ask({ client, rights, random }) {
    const owners = random
      .sample(ownerQuestions(rights), 6)
      .map((question) => client.send(OwnerChoicesInDocument, question));
    return Promise.all([client.run(ViewerGrantsDocument), ...owners]);
  },
} satisfies Probe;
