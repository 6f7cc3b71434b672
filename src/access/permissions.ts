import type { Level, Ownership } from "./levels.js";

export const ACTIONS = ["VIEW", "CREATE", "EDIT", "DELETE", "ASSIGN", "SHARE", "CONFIGURE"] as const;
export type Action = (typeof ACTIONS)[number];
export type FieldAction = Extract<Action, "VIEW" | "CREATE" | "EDIT">;

/**
 * With these actions a viewer could keep a record for good, or pass it on. So the View that they require must not come
 * from a grant that expires.
 */
export const NEED_LASTING_VIEW: readonly Action[] = ["ASSIGN", "SHARE"];

export const WORKFLOW_ACTIONS = ["VIEW", "PERFORM"] as const;
export type WorkflowAction = (typeof WORKFLOW_ACTIONS)[number];

export const CAPABILITIES = [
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
  "MANAGE_SHARING_RULES",
  "VIEW_AS",
] as const;
/** One of Ambit's, or one that an adopter has declared (see capabilities.ts). */
export type Capability = (typeof CAPABILITIES)[number] | `own:${string}`;

export interface Permission {
  entity: string;
  field?: string | null;
  action: Action;
  level: Level;
}

export interface WorkflowPermission {
  workflow: string;
  transition?: string | null;
  action: WorkflowAction;
  level: Level;
}

export interface Permissions {
  permissions: readonly Permission[];
  workflowPermissions: readonly WorkflowPermission[];
  capabilities: readonly Capability[];
}

export interface RolePermissions extends Permissions {
  id: string;
  name: string;
  /** Holds everything at Global, whatever the lists say. */
  isAdministrator: boolean;
  onlyInOrganizationId: string | null;
}

export const NO_PERMISSIONS: Permissions = { permissions: [], workflowPermissions: [], capabilities: [] };

/** A role that holds nothing, and is limited to no organization. */
export function blankRole(id: string): RolePermissions {
  return { ...NO_PERMISSIONS, id, name: "", isAdministrator: false, onlyInOrganizationId: null };
}

/** What the access rules need to know of a field. */
export interface SecuredField {
  name: string;
  /** The actions for which a role may give the field a level of its own. */
  actions: readonly FieldAction[];
  /**
   * What it takes to change the field. `edit` needs Edit. `profile` needs Edit on another user's record, and
   * UPDATE_OWN_PROFILE on one's own. `configure` needs Configure. With `nobody`, the field cannot be changed.
   */
  changedBy: "edit" | "profile" | "configure" | "nobody";
}

/** What the access rules need to know of a kind of grant: a way to reach a record other than by level, such as a share. */
export interface GrantRule {
  name: string;
  /** It opens no record beyond this level's reach. */
  level: Level;
  /** The actions that it gives, each only through a role whose own level for that action is more than None. */
  opens: readonly Action[];
  /** Set if grants of this kind can end. It names the kind that holds only for those of them that have no end. */
  lastingKind?: string;
}

/** What the access rules need to know of an entity. */
export interface SecuredEntity {
  name: string;
  ownership: Ownership;
  actions: readonly Action[];
  securedFields: readonly SecuredField[];
  grantKinds: readonly GrantRule[];
  /** Set where some records are the viewer's own, which can always be viewed. */
  own?: "user" | "roles" | "organizations" | "units" | "teams";
  /** Whether each record belongs to a parent record, whose owner, organization and grants it has. */
  isChild?: boolean;
  /** The entity of a child's parents. Only the entities of a catalog have it. */
  parent?: SecuredEntity;
}

export interface SecuredWorkflow {
  name: string;
  entity: string;
  transitions: readonly { name: string }[];
}

/** Everything that a role can hold a level on. */
export interface Securables {
  entities: readonly SecuredEntity[];
  workflows: readonly SecuredWorkflow[];
  /** The capabilities that the server offers. Default: Ambit's own. */
  capabilities?: readonly Capability[];
}

export function countsIn(role: RolePermissions, organizationId: string | null): boolean {
  return role.onlyInOrganizationId === null || role.onlyInOrganizationId === organizationId;
}
