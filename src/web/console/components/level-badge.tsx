import type { ReactElement } from "react";
import type { AccessLevel } from "../generated/graphql.js";
import "./level-badge.css";

export const LEVELS: Record<AccessLevel, { label: string; reach: string }> = {
  NONE: { label: "None", reach: "No records" },
  USER: { label: "User", reach: "Their own records" },
  BUSINESS_UNIT: { label: "Business Unit", reach: "The records of their units" },
  DIVISION: { label: "Division", reach: "The records of their units and all below" },
  ORGANIZATION: { label: "Organization", reach: "Every record of the organization" },
  GLOBAL: { label: "Global", reach: "Every record of every organization" },
};

/** Any element with `data-level` gets the level's colours as `--level-text` and `--level-background`. */
export function LevelBadge({ level }: { level: AccessLevel }): ReactElement {
  return (
    <span className="level-badge" data-level={level} title={LEVELS[level].reach}>
      {LEVELS[level].label}
    </span>
  );
}
