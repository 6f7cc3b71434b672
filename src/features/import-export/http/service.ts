import type { FastifyReply, FastifyRequest } from "fastify";
import type { Capability } from "../../../access/permissions.js";
import type { Context } from "../../../graphql/context.js";
import type { Host } from "../../../graphql/feature.js";
import { requireCapability } from "../../../records/capabilities.js";
import { badInput } from "../../../errors.js";
import type { Records } from "../../../records/records.js";
import { refuseIfViewingAs } from "../../../records/viewer/read-only.js";
import type { TransferConfig } from "../config.js";
import type { Slots } from "./slots.js";

/** What the two routes share. */
export interface Service {
  host: Host;
  records: Records;
  config: TransferConfig;
  slots: Slots;
}

/**
 * Authenticates the caller and checks the capability. The routes call it again after waiting for a slot or an upload,
 * so that a revocation during the wait takes effect.
 */
export async function authorize({ host }: Service, request: FastifyRequest, capability: Capability): Promise<Context> {
  const context = host.contextFor(request.headers.authorization, request.ip);
  await context.signIn();
  refuseIfViewingAs(context.viewer);
  requireCapability(context.viewer, capability);
  return context;
}

export function whileConnected({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(badInput("body", "The client went away."));
  if (raw.destroyed) abort();
  else raw.once("close", abort);
  return controller.signal;
}

/**
 * Parses the query string. Unknown options are refused, so that a misspelt `dryrun=true` does not store the file.
 * `prefixes` has the starts of further options, each with a placeholder for its rest.
 */
export function readQuery(
  { url }: FastifyRequest,
  known: readonly string[],
  prefixes: Record<string, string> = {},
): Map<string, string> {
  const query = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(/\?.*/s.exec(url)?.[0])) {
    if (!known.includes(name) && !Object.keys(prefixes).some((prefix) => name.startsWith(prefix))) {
      const names = [...known, ...Object.entries(prefixes).map((parts) => parts.join(""))].join(", ");
      throw badInput(name, `There is no option ${JSON.stringify(name)}. Use one of: ${names}.`);
    }
    if (query.has(name)) throw badInput(name, `The option ${JSON.stringify(name)} is given twice. Give it once.`);
    query.set(name, value);
  }
  return query;
}
