import { createHash } from "node:crypto";
import { type Permissions, NO_PERMISSIONS } from "../../../access/permissions.js";
import { type Problem, RoleFileError } from "../format/problems.js";
import type { FileRole } from "../format/read.js";
import { compareNames, findNamed, HIDDEN, HIDEABLE, nameKey } from "../role-spec.js";
import { type PermissionDifferences, permissionDifferences } from "./differences.js";
import type { NamedOrganization, ServerRole } from "./load.js";
import type { RulePlan } from "./plan-rules.js";

/** The input has only the fields that differ, because naming a field in a mutation requires Edit on it. */
export interface ChangedFields extends Partial<Permissions> {
  name?: string;
  description?: string | null;
  onlyInOrganizationId?: string | null;
}

export interface Save {
  role: FileRole;
  /** Undefined for a new role. */
  before?: ServerRole;
  input: ChangedFields;
  differences: PermissionDifferences;
}

export interface RolePlan {
  saves: Save[];
  deletions: ServerRole[];
  /** On the server and not in the file. */
  leftAlone: ServerRole[];
}

export interface Plan extends RolePlan {
  rules: RulePlan;
}

export interface ServerState {
  roles: readonly ServerRole[];
  organizations: readonly NamedOrganization[];
}

type Report = (key: (typeof HIDEABLE)[number], message: string) => undefined;

/** The changes that would make the server match the file. Throws a RoleFileError if the file cannot be applied. */
export function planChanges(file: readonly FileRole[], server: ServerState, prune: boolean): RolePlan {
  const problems: Problem[] = [];
  const saves: Save[] = [];
  const claimed = new Map<ServerRole | string, FileRole>();
  for (const role of file) {
    const before = findNamed(server.roles, role.name);
    const identity = before ?? nameKey(role.name);
    const twin = claimed.get(identity);
    claimed.set(identity, twin ?? role);
    if (twin) {
      const message = `This role stands on line ${twin.line} already: letter case does not tell roles apart. Keep one.`;
      problems.push({ line: role.line, message });
    } else if (before?.isAdministrator) {
      const message = `${before.name} is built in and cannot be changed. Remove it from the file, or use another name.`;
      problems.push({ line: role.line, message });
    } else {
      const report: Report = (key, message) => void problems.push({ line: role.lines.get(key) ?? role.line, message });
      saves.push(planSave(role, before, server, report));
    }
  }
  if (problems.length > 0) throw new RoleFileError(problems);
  const missing = server.roles
    .filter((role) => !role.isAdministrator && !claimed.has(role))
    .sort((a, b) => compareNames(a.name, b.name));
  return {
    saves: saves
      .filter(({ input }) => Object.keys(input).length > 0)
      .sort((a, b) => compareNames(a.role.name, b.role.name)),
    deletions: prune ? missing : [],
    leftAlone: prune ? [] : missing,
  };
}

export const changesAnything = ({ saves, deletions, rules }: Plan): boolean =>
  [saves, deletions, rules.saves, rules.deletions].some(({ length }) => length > 0);

/** A short hash of the plan. It covers what would be saved, and the version of each role and rule to be changed or deleted. */
export function planCode({ saves, deletions, rules }: Plan): string {
  const steps = [
    [...saves, ...rules.saves].map(({ before, input }) => [before?.id, before?.version, input]),
    [...deletions, ...rules.deletions].map(({ id, version }) => [id, version]),
  ];
  return createHash("sha256").update(JSON.stringify(steps)).digest("hex").slice(0, 12);
}

function planSave(role: FileRole, before: ServerRole | undefined, server: ServerState, report: Report): Save {
  const input: ChangedFields = {};
  if (role.name !== before?.name) input.name = role.name;
  const description = wantedDescription(role, before, report);
  if (description !== undefined && description !== (before?.description ?? null)) input.description = description;
  const limit = wantedLimit(role, before, server, report);
  if (limit !== undefined && limit !== (before?.onlyInOrganizationId ?? null)) input.onlyInOrganizationId = limit;
  const differences = permissionDifferences(before ?? NO_PERMISSIONS, role);
  if (differences.permissions.length > 0) input.permissions = role.permissions;
  if (differences.workflowPermissions.length > 0) input.workflowPermissions = role.workflowPermissions;
  if (differences.capabilities.length > 0) input.capabilities = role.capabilities;
  return { role, before, input, differences };
}

/** The description to save, or undefined to leave it unchanged. */
function wantedDescription(role: FileRole, before: ServerRole | undefined, report: Report): string | null | undefined {
  if (role.description === HIDDEN) {
    if (before) return undefined;
    return report("description", "This role is new here, so it has no hidden description to keep. Give one, or none.");
  }
  if (before?.description !== HIDDEN) return role.description;
  return report(
    "description",
    "You may not view this role's description, so it cannot be compared. List `description` under `hidden` to keep it.",
  );
}

/** The id of the organization to limit the role to, null for no limit, or undefined to leave it unchanged. */
function wantedLimit(
  { onlyInOrganization: name }: FileRole,
  before: ServerRole | undefined,
  { organizations }: ServerState,
  report: Report,
): string | null | undefined {
  const refuse = (message: string): undefined => report("onlyInOrganization", message);
  if (name === HIDDEN) {
    if (before?.onlyInOrganizationId) return undefined;
    return refuse(
      "This role is limited to a hidden organization, but has no limit here to keep. Name the organization.",
    );
  }
  if (name === null) {
    if (before?.onlyInOrganization !== HIDDEN) return null;
    return refuse(
      "This role is limited to an organization that you may not view, so you cannot lift the limit. " +
        "List `onlyInOrganization` under `hidden` to keep it.",
    );
  }
  const unknown = `There is no organization named ${JSON.stringify(name)}, or you may not view it.`;
  const advice = nameKey(name) === "none" ? " For a role without a limit, remove this line." : "";
  return findNamed(organizations, name)?.id ?? refuse(unknown + advice);
}
