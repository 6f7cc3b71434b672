import type { Feature } from "../graphql/feature.js";
import type { IdentityConfig } from "../identity/config.js";
import type { Records } from "../records/records.js";

export function singleSignOn(_records: Records, _config: IdentityConfig): Feature {
  return {};
}
