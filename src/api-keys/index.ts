import type { Authenticate } from "../graphql/context.js";
import type { Feature } from "../graphql/feature.js";
import type { Records } from "../records/records.js";

export function apiKeys(_records: Records, otherwise: Authenticate): Feature & { authenticate: Authenticate } {
  return { authenticate: otherwise };
}
