import type { Feature } from "../graphql/feature.js";
import type { Records } from "../records/records.js";
import type { LiveConfig } from "./config.js";

export function live(_records: Records, _config: LiveConfig): Feature {
  return {};
}
