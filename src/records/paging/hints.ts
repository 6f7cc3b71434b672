import { LRUCache } from "lru-cache";
import type { Viewer } from "../viewer/viewer.js";
import type { PageRequest } from "./page-request.js";

/** How to find the records that are shared with a viewer who has many of them. Either way gives the same page. */
export type GrantHint = "walk" | "gather";

/**
 * What recent pages have found out, so that the next ones need not try the slower way first. A hint lapses after a
 * minute, because the viewer's shares may have changed by then.
 */
export const grantHints = new LRUCache<string, GrantHint>({ max: 10_000, ttl: 60_000 });

export function hintKey({ userId, organizationId }: Viewer, { row, keys, limit }: PageRequest): string {
  return [userId, organizationId, row.entity.key, keys[0]?.name, keys[0]?.descending, limit].join(" ");
}
