import type { Feature } from "../../graphql/feature.js";
import type { Records } from "../../records/records.js";
import type { HistoryConfig } from "./config.js";
import { HistoryResolver } from "./resolver.js";
import { pruneWhileServing } from "./retention.js";

export function history({ database }: Records, { AMBIT_HISTORY_DAYS: days }: HistoryConfig): Feature {
  return {
    resolvers: [new HistoryResolver()],
    attach: days === 0 ? undefined : ({ app }) => pruneWhileServing(app, database, days),
  };
}
