import { DeletedRecordsDocument, PurgeRecordDocument, RestoreRecordDocument } from "../../generated/graphql.js";
import { isDirectory } from "../../model/world.js";
import type { Probe } from "../probe.js";

/** The lists of deleted records, searches in them for secrets, and attempts on the hidden records that get deleted. */
export default {
  hasSideEffects: true,
  async ask({ client, world, changes, secrets, random }) {
    const lists = world.entities.map(({ name }) => ({ entity: name }));
    const searches = random.sample(secrets, 8).map(({ entity, value }) => ({ entity, search: String(value) }));
    const answers = [];
    for (const question of [...lists, ...searches].filter(({ entity }) => !isDirectory(entity))) {
      answers.push(await client.run(DeletedRecordsDocument, question));
    }
    const deleted = changes.flatMap((change) => (change.kind === "delete" ? change.id : []));
    for (const id of deleted.flatMap((each) => [each, ...world.childrenOf(each).map((child) => child.id)])) {
      answers.push(await client.fail(RestoreRecordDocument, { id }), await client.fail(PurgeRecordDocument, { id }));
    }
    return answers;
  },
} satisfies Probe;
