import { capabilityName } from "./capabilities.js";
import { describe } from "./held-permissions.js";
import { inWords, type Level } from "./levels.js";
import { CAPABILITIES, type Capability, type Securables, type SecuredEntity } from "./permissions.js";
import type { Policy } from "./policy.js";
import { allows, isNothing, OWN, type Relationship, type Scope } from "./scope.js";

/**
 * These capabilities show a read-only token nothing more, so the caller need not hold them. The caller must hold any
 * other that the user has, including any that is added later.
 */
const NOT_FOR_READING: readonly Capability[] = [
  "UPDATE_OWN_PROFILE",
  "UPDATE_OWN_SETTINGS",
  "IMPORT_RECORDS",
  "EXPORT_RECORDS",
  "VIEW_AS",
];

/** How the records that a user can always view, such as their roles, relate to the caller. */
export type OwnRecords = (entity: SecuredEntity) => Relationship[];

/**
 * Describes the first right that the caller lacks for viewing as the user, or returns undefined if there is none. Both
 * policies are for the same organization. A level below Organization never suffices, because the same level reaches
 * other records for the user than for the caller.
 */
export function lackForViewingAs(
  caller: Policy,
  user: Policy,
  { entities, workflows, capabilities = CAPABILITIES }: Securables,
  ownRecords: OwnRecords,
): string | undefined {
  if (!caller.has("VIEW_AS")) return "the capability VIEW_AS";
  if (caller.isAdministrator) return undefined;
  const capability = capabilities.find(
    (name) => user.has(name) && !NOT_FOR_READING.includes(name) && !caller.has(name),
  );
  if (capability) return `the capability ${capabilityName(capability)}`;
  for (const entity of entities) {
    const views: [Parameters<typeof describe>[0], (policy: Policy) => Scope][] = [
      [{ entity: entity.name, action: "VIEW" }, (policy) => policy.record(entity, "VIEW")],
    ];
    for (const field of entity.securedFields) {
      const target = { entity: entity.name, field: field.name, action: "VIEW" } as const;
      views.push([target, (policy) => policy.field(entity, field, "VIEW")]);
    }
    for (const { name } of workflows.filter((workflow) => workflow.entity === entity.name)) {
      views.push([{ workflow: name, action: "VIEW" }, (policy) => policy.workflow(entity, name, "VIEW")]);
    }
    for (const [target, scopeOf] of views) {
      const level = levelLacking(scopeOf(caller), scopeOf(user), ownRecords(entity));
      if (level) return `${describe(target)} at ${inWords(level)} level`;
    }
  }
  return undefined;
}

function levelLacking(callers: Scope, users: Scope, own: readonly Relationship[]): Level | undefined {
  if (isNothing(users)) return undefined;
  const others = users
    .filter(({ kinds }) => !kinds.includes(OWN))
    .map(({ level }): Relationship => ({ level: level === "GLOBAL" ? level : "ORGANIZATION", kinds: [] }));
  return [...others, ...own].find((record) => !allows(callers, record))?.level;
}
