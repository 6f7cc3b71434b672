import { capabilityName } from "../access/capabilities.js";
import type { Capability } from "../access/permissions.js";
import { forbidden } from "../errors.js";
import type { Viewer } from "./viewer/viewer.js";

export function requireCapability(viewer: Viewer, capability: Capability): void {
  if (!viewer.policy.has(capability))
    throw forbidden(`This takes the capability ${capabilityName(capability)}, which your roles lack.`);
}
