import { capabilitiesByName } from "../../access/capabilities.js";
import { unauthenticated } from "../../errors.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import type { EntityManager } from "../entity-manager/index.js";

/**
 * What a resolver and its middleware get from `@Ctx()`.
 *
 * ```ts
 * myTickets(@Ctx() { em, viewer }: Context) { return em.find(Ticket, { ownerId: viewer.userId }); }
 * ```
 */
export interface Context {
  /** Reads what the viewer may see. In a mutation it also writes, and is flushed when the resolver returns. */
  readonly em: EntityManager;
  readonly viewer: {
    readonly userId: string;
    readonly username: string;
    /** The organization that the viewer is logged in to. */
    readonly organizationId: string;
    /** Whether the viewer's roles hold the capability. */
    has(capability: string): boolean;
  };
}

export function signedInContext(em: EntityManager, viewer: Viewer): Context {
  const { userId, username, organizationId, policy, catalog } = viewer;
  const has = (name: string): boolean => {
    const capability = capabilitiesByName(catalog.capabilities).get(name);
    if (!capability) throw new Error(`There is no capability ${name}.`);
    return policy.has(capability);
  };
  return { em, viewer: { userId, username, organizationId, has } };
}

export const anonymousContext = (): Context => ({
  get em(): never {
    throw unauthenticated();
  },
  get viewer(): never {
    throw unauthenticated();
  },
});
