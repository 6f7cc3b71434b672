import { LRUCache } from "lru-cache";
import type { Viewer } from "../viewer/viewer.js";
import type { PageRequest } from "./page-request.js";
import type { Tuning } from "./tuning.js";

/** What recent pages have found out, so that the next ones need not try the slower way first. It changes no page. */
export interface Hints {
  /** How to find the records that are shared with a viewer who has many of them. */
  grants: LRUCache<string, "walk" | "gather">;
  /** The lists whose first page lies too far along the organization's order for a walk. */
  lateLists: LRUCache<string, true>;
}

/** A hint lapses after a minute, because the records and their shares may have changed by then. */
const BOUNDS = { max: 10_000, ttl: 60_000 };

const byTuning = new WeakMap<Tuning, Hints>();

/** What worked under one server's thresholds says nothing of another's, so each has its own hints. */
export function hintsOf(tuning: Tuning): Hints {
  let hints = byTuning.get(tuning);
  if (!hints) byTuning.set(tuning, (hints = { grants: new LRUCache(BOUNDS), lateLists: new LRUCache(BOUNDS) }));
  return hints;
}

export function hintKey({ userId, organizationId }: Viewer, { row, keys, limit }: PageRequest): string {
  return [userId, organizationId, row.entity.key, keys[0]?.name, keys[0]?.descending, limit].join(" ");
}
