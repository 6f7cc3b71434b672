import { CAPABILITIES, type Capability } from "./permissions.js";

// An adopter can declare capabilities. In code and in the database these have a prefix, so that a role that holds one
// never comes to hold a capability of the same name that Ambit gains later.

const PREFIX = "own:";

/** An adopter's capabilities: the description of each, by its name. */
export type DeclaredCapabilities = Readonly<Record<string, string>>;

/** These can never be declared, so the list never grows. */
const IN_FIRST_RELEASE: readonly string[] = [
  "MANAGE_ENTITIES",
  "MANAGE_WORKFLOWS",
  "MANAGE_PASSWORDS",
  "MANAGE_API_KEYS",
  "UPDATE_OWN_PROFILE",
  "UPDATE_OWN_SETTINGS",
  "IMPORT_RECORDS",
  "EXPORT_RECORDS",
  "INSPECT_ACCESS",
  "VIEW_AUDIT",
];

export const isAdopters = (capability: Capability): boolean => capability.startsWith(PREFIX);

/** For messages and the history. */
export const capabilityName = (capability: Capability): string => capability.replace(PREFIX, "");

/** Ambit's capabilities, and then the declared ones. Throws if one of those cannot have its name. */
export function offeredCapabilities(declared: DeclaredCapabilities = {}): Capability[] {
  const own = Object.entries(declared).map(([name, description]): Capability => {
    if (!/^[A-Z][A-Z0-9_]*$/.test(name)) throw new Error(`The capability ${name} needs a name such as CLOSE_TICKETS.`);
    if (IN_FIRST_RELEASE.includes(name)) throw new Error(`The capability ${name} is Ambit's. Choose another name.`);
    if (typeof description !== "string") throw new Error(`The capability ${name} needs a description.`);
    return `${PREFIX}${name}`;
  });
  return [...CAPABILITIES, ...own];
}

/** By their names in the API. Where an adopter has declared `VIEW_AS`, Ambit's gives way as `AMBIT_VIEW_AS`. */
export function capabilitiesByName(offered: readonly Capability[]): Map<string, Capability> {
  const free = (name: string): string => (offered.includes(`${PREFIX}${name}`) ? free(`AMBIT_${name}`) : name);
  return new Map(
    offered.map((capability) => [isAdopters(capability) ? capabilityName(capability) : free(capability), capability]),
  );
}
