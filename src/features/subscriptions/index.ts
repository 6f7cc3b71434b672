import type { Feature } from "../../graphql/feature.js";
import type { Records } from "../../records/records.js";
import type { LiveConfig } from "./config.js";
import { LiveResolver } from "./resolver.js";
import { serveSockets } from "./sockets.js";

export function live(_records: Records, config: LiveConfig): Feature {
  return { resolvers: [new LiveResolver()], attach: (host) => serveSockets(host, config) };
}
