import { LRUCache } from "lru-cache";
import type { Viewer } from "../viewer/viewer.js";
import type { PageRequest } from "./page-request.js";

/** A hint lapses after a minute, because the records and their shares may have changed by then. */
const BOUNDS = { max: 10_000, ttl: 60_000 };

/** What a server's recent pages have found out, so that the next ones need not try the slower way first. It changes no page. */
export class Hints {
  /** How to find the records that are shared with a viewer who has many of them. */
  readonly grants = new LRUCache<string, "walk" | "gather">(BOUNDS);
  /** The lists whose first page lies too far along the organization's order for a walk. */
  readonly lateLists = new LRUCache<string, true>(BOUNDS);
  /** How many of an entity's records a viewer's level reaches. */
  readonly reachSizes = new LRUCache<string, number>(BOUNDS);
}

export function hintKey({ userId, organizationId }: Viewer, { row, keys, limit }: PageRequest): string {
  return [userId, organizationId, row.entity.key, keys[0]?.name, keys[0]?.descending, limit].join(" ");
}
