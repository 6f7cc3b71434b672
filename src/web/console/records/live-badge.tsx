import type { ReactElement } from "react";
import { useLiveRefresh } from "./data/live.js";

/** Keeps the page up to date while it is rendered, and says whether that works. */
export function LiveBadge({ entity, id }: { entity: string; id?: string }): ReactElement {
  const isLive = useLiveRefresh(entity, id);
  return (
    <span
      className="live-badge"
      data-live={isLive}
      title={isLive ? "Changes by others appear as they happen." : "Reload the page to see changes by others."}
    >
      {isLive ? "Live" : "Not live"}
    </span>
  );
}
