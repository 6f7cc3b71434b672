import { OwnerChoicesInDocument, ViewerGrantsDocument } from "../../generated/graphql.js";
import { ownerQuestions } from "../../model/expected-records.js";
import type { Probe } from "../probe.js";

/** The viewer's own permissions, and the results of `ownerChoices`. */
export default {
  async ask({ client, rights, random }) {
    const owners = random
      .sample(ownerQuestions(rights), 6)
      .map((question) => client.send(OwnerChoicesInDocument, question));
    return Promise.all([client.run(ViewerGrantsDocument), ...owners]);
  },
} satisfies Probe;
