import type { Feature } from "../graphql/feature.js";
import type { Records } from "../records/records.js";
import type { TransferConfig } from "./config.js";

export function transfer(_records: Records, _config: TransferConfig): Feature {
  return {};
}
