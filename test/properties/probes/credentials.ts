import * as op from "../../generated/graphql.js";
import { linked } from "../../model/world.js";
import type { Probe, ProbeContext } from "../probe.js";

/**
 * Gives users API keys and linked identities. Before the hidden changes, all users get them. Afterwards, more are added
 * only where the viewer may not see them.
 */
async function addCredentials({ server: { admin }, world, rights, phase }: ProbeContext) {
  const isWanted = (...ids: string[]) => phase === "before" || ids.some((id) => !rights.can("VIEW", world.row(id)));
  for (const user of world.all("User")) {
    // This uses `send`, which tolerates errors, because some users are disabled or were deleted by the hidden changes.
    for (const organizationId of rights.has("MANAGE_API_KEYS") ? linked(user, "organizations") : []) {
      if (!isWanted(user.id, organizationId)) continue;
      await admin.send(op.CreateApiKeyDocument, { input: { name: phase, userId: user.id, organizationId } });
    }
    if (rights.has("MANAGE_PASSWORDS") && isWanted(user.id)) {
      const subject = `${phase} ${rights.userId} ${user.id}`;
      await admin.send(op.LinkIdentityDocument, { id: user.id, issuer: "https://id.example.com", subject });
    }
  }
}

/** API keys, and the identities of every user, hidden ones included. */
export default {
  hasSideEffects: true,
  async ask(context) {
    const { client, world } = context;
    await addCredentials(context);
    const links = world.all("User").map(({ id }) => client.send(op.LinkedIdentitiesDocument, { id }));
    return Promise.all([client.send(op.ApiKeysDocument, { first: 500 }), ...links]);
  },
} satisfies Probe;
