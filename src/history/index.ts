import type { Feature } from "../graphql/feature.js";
import type { Records } from "../records/records.js";
import type { HistoryConfig } from "./config.js";

export function history(_records: Records, _config: HistoryConfig): Feature {
  return {};
}
