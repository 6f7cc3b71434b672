import { createContext, useContext } from "react";
import type { AccessLevel, Action, Capability, SessionQuery } from "../generated/graphql.js";

/** Who is logged in, and what they hold. It decides only what is offered: the server checks every request itself. */
export class Session {
  readonly viewer: SessionQuery["viewer"];
  readonly entities: SessionQuery["entities"];
  private readonly levels: ReadonlyMap<string, AccessLevel>;

  constructor({ viewer, entities }: SessionQuery) {
    this.viewer = viewer;
    this.entities = entities;
    const onEntities = viewer.permissions.filter(({ field }) => !field);
    this.levels = new Map(onEntities.map(({ entity, action, level }) => [`${entity} ${action}`, level]));
  }

  level(entity: string, action: Action): AccessLevel {
    return this.levels.get(`${entity} ${action}`) ?? "NONE";
  }

  /** Whether the viewer may do this to any record at all. */
  can(action: Action, entity: string): boolean {
    return this.level(entity, action) !== "NONE";
  }

  has(capability: Capability): boolean {
    return this.viewer.capabilities.includes(capability);
  }
}

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("useSession needs a SessionGate above it.");
  return session;
}
