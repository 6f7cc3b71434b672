import { useSearchParams } from "react-router";
import { useSession } from "../../session/session.js";
import { type Entity, useEntity } from "../data/entity.js";
import { type Condition, filterOf, readConditions, subjectsOf } from "./conditions.js";

/** Which records the URL asks for. The list and the chart share it. */
export interface Selection {
  conditions: Condition[];
  /** Whether the URL has a filter that cannot be used, and is left out. */
  isBroken: boolean;
  /** One of `scopesOf`. */
  scope: string;
  search?: string;
  filter?: object;
  /** Whether anything narrows the list. */
  isNarrowed: boolean;
}

export const scopesOf = (entity: Entity): { value: string; label: string }[] => [
  { value: "all", label: "All" },
  ...(entity.ownershipType === "USER" ? [{ value: "mine", label: "Mine" }] : []),
  ...(entity.actions.includes("SHARE") ? [{ value: "shared", label: "Shared with me" }] : []),
];

export function useSelection(): Selection {
  const { entity } = useEntity();
  const { user } = useSession().viewer;
  const [parameters] = useSearchParams();
  const conditions = readConditions(subjectsOf(entity), parameters.get("filter"));
  const scope = scopesOf(entity).find(({ value }) => value === parameters.get("show"))?.value ?? "all";
  const search = parameters.get("search") ?? undefined;
  const parts = [
    ...(conditions ?? []).map(filterOf),
    ...(scope === "mine" ? [{ ownerId: { eq: user.id } }] : []),
    ...(scope === "shared" ? [{ sharedWithMe: true }] : []),
  ];
  return {
    conditions: conditions ?? [],
    isBroken: !conditions,
    scope,
    search,
    filter: parts.length > 1 ? { and: parts } : parts[0],
    isNarrowed: parts.length > 0 || search !== undefined,
  };
}
