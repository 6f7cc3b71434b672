import type { Capability } from "../access/permissions.js";
import { requireCapability } from "../records/capabilities.js";
import type { Work } from "../records/records.js";
import { allowLongWork } from "../records/writes/long-work.js";
import type { Context } from "./context.js";

/** The transaction for a change to the definition of an entity or a workflow, which may touch all of its records. */
export function redefine<T>(context: Context, capability: Capability, work: Work<T>): Promise<T> {
  context.refuseIfAtomic("A change to the definition of an entity or a workflow");
  return context.administer(async (writer) => {
    // The guard ran before this transaction got the directory lock, and the viewer's rights may have changed since.
    requireCapability(writer.viewer, capability);
    await allowLongWork(writer);
    return work(writer);
  });
}
