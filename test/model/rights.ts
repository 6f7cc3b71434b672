import type { AccessLevel, Action, Capability, WorkflowAction } from "../generated/graphql.js";
import { rulesMetBy } from "./rules.js";
import {
  actionsOf,
  type Field,
  type Permissions,
  linked,
  type Row,
  type ShareTerms,
  termsOf,
  type Workflow,
  type World,
} from "./world.js";

/** The level that a role names, if it names one. */
export function namedLevel(role: Permissions, entity: string, action: Action, field: string | null = null) {
  if (role.isAdministrator) return field ? undefined : "GLOBAL";
  return role.permissions.find((p) => p.entity === entity && p.action === action && (p.field ?? null) === field)?.level;
}

export function namedWorkflowLevel(role: Permissions, workflow: string, action: WorkflowAction, transition = null) {
  if (role.isAdministrator) return transition ? undefined : "GLOBAL";
  return role.workflowPermissions.find(
    (p) => p.workflow === workflow && p.action === action && (p.transition ?? null) === transition,
  )?.level;
}

/**
 * What one user may do while logged in to one organization: the rules of docs/access-model.md, one record at a time. It
 * shares no code with the server, so that each checks the other. It caches nothing, so it reflects later changes to its
 * world.
 */
export class Rights {
  constructor(
    readonly world: World,
    readonly userId: string,
    readonly organizationId: string,
  ) {}

  get user() {
    return this.world.row(this.userId);
  }

  get roles() {
    return linked(this.user, "roles")
      .map((id) => this.world.row(id))
      .filter((role) => [null, this.organizationId].includes(role.values.onlyInOrganization as string))
      .map((role) => role.grants);
  }

  get unitIds() {
    return linked(this.user, "businessUnits").filter((id) => this.world.row(id).organizationId === this.organizationId);
  }

  get teamIds() {
    const teams = this.world.teamsIn(this.organizationId);
    return teams.filter((team) => linked(team, "members").includes(this.userId)).map(({ id }) => id);
  }

  get inGlobalOrganization() {
    return this.world.row(this.organizationId).values.isGlobal === true;
  }

  has(capability: Capability) {
    return this.roles.some((role) => role.isAdministrator || role.capabilities.includes(capability));
  }

  counted(level: AccessLevel = "NONE") {
    return this.inGlobalOrganization && level !== "GLOBAL" ? "NONE" : level;
  }

  reaches(named: AccessLevel | undefined, row: Row) {
    const level = this.counted(named);
    if (level === "NONE") return false;
    if (level === "GLOBAL") return true;
    if (row.organizationId !== this.organizationId) return false;
    if (level === "ORGANIZATION" || row.ownerId === this.userId) return true;
    if (level === "USER") return false;
    const isReached = (unitId: string) =>
      this.unitIds.some((own) => (level === "DIVISION" ? this.world.isWithin(unitId, own) : unitId === own));
    // A unit is reached if it is one of the user's, or at Division level if its parent is reached. A unit that is being
    // moved is checked by its new parent alone, below.
    if (row.entity === "BusinessUnit" && !row.isBeingAssigned) {
      return this.unitIds.includes(row.id) || (level === "DIVISION" && isReached(row.ownerId));
    }
    const owner = this.world.row(row.ownerId);
    return owner?.entity === "User" ? linked(owner, "businessUnits").some(isReached) : isReached(row.ownerId);
  }

  /** Whether the id names the viewer, or a team, unit or organization of theirs here. */
  isGrantee(id: string) {
    const isMember = () => this.world.row(id)?.entity === "Team" && this.teamIds.includes(id);
    return [this.userId, this.organizationId, ...this.unitIds].includes(id) || isMember();
  }

  /** The terms of each share that the viewer has of the record. A rule that it meets counts as a share. */
  sharesOf(row: Row): ShareTerms[] {
    const parent = this.world.parentOf(row);
    if (parent) return this.sharesOf(parent);
    if (row.organizationId !== this.organizationId) return [];
    const shares = row.granteeIds.filter((id) => this.isGrantee(id)).map((id) => termsOf(row, id));
    return [...shares, ...rulesMetBy(this.world, row).filter(({ granteeId }) => this.isGrantee(granteeId))];
  }

  isSharedWithViewer(row: Row) {
    return this.sharesOf(row).length > 0;
  }

  /** Whether the viewer will still view the record once every share that has an end has ended. */
  viewsForGood(row: Row): boolean {
    const parent = this.world.parentOf(row);
    if (parent && !this.viewsForGood(parent)) return false;
    const isLasting = this.sharesOf(row).some(({ expiresAt }) => expiresAt === null);
    return this.isAlwaysVisible(row) || (isLasting ? this.can("VIEW", row) : this.reachesByLevel("VIEW", row));
  }

  /** Whether a level for the action reaches the record, without the help of a share. */
  reachesByLevel(action: Action, row: Row) {
    return this.roles.some((role) => this.reaches(namedLevel(role, row.entity, action), row));
  }

  isAlwaysVisible({ id, entity }: Row) {
    if (entity === "Team") return this.teamIds.includes(id);
    const { user } = this;
    return [user.id, ...linked(user, "roles"), ...linked(user, "organizations"), ...this.unitIds].includes(id);
  }

  private roleAllows(role: Permissions, action: Action, row: Row) {
    const level = namedLevel(role, row.entity, action);
    if (this.reaches(level, row)) return true;
    if (this.counted(level) === "NONE") return false;
    const isEditing = action === "EDIT" || (action === "CREATE" && this.world.parentOf(row) !== undefined);
    if (isEditing) return this.sharesOf(row).some(({ allowsEdit }) => allowsEdit);
    return action === "VIEW" && this.isSharedWithViewer(row);
  }

  /** Whether the action's level reaches the record, without checking that the record is also viewable. */
  levelReaches(action: Action, row: Row) {
    return this.roles.some((role) => this.roleAllows(role, action, row));
  }

  can(action: Action, row: Row | undefined) {
    if (!row || !actionsOf(this.world.entity(row.entity)).includes(action)) return false;
    if (this.world.entity(row.entity).parent && !this.can("VIEW", this.world.parentOf(row))) return false;
    if (action === "VIEW") return this.isAlwaysVisible(row) || this.levelReaches("VIEW", row);
    if (action === "CONFIGURE" && row.id === this.userId) return this.has("UPDATE_OWN_SETTINGS");
    if (action === "EDIT" && row.id === this.userId && this.has("UPDATE_OWN_PROFILE")) return true;
    if ((action === "SHARE" || action === "ASSIGN") && !this.viewsForGood(row)) return false;
    return (action === "CREATE" || this.can("VIEW", row)) && this.levelReaches(action, row);
  }

  canOnField(action: "VIEW" | "CREATE" | "EDIT", row: Row, { name }: Field) {
    if (!this.can(action, row)) return false;
    if (action === "EDIT" && row.id === this.userId) {
      const isProfile = name === "fullName" || name === "email";
      if (!(isProfile ? this.has("UPDATE_OWN_PROFILE") : this.levelReaches("EDIT", row))) return false;
    }
    const levelIn = (role: Permissions) => namedLevel(role, row.entity, action, name);
    if (this.roles.every((role) => levelIn(role) === undefined)) return true;
    return this.roles.some((role) =>
      levelIn(role) === undefined ? this.roleAllows(role, action, row) : this.reaches(levelIn(role), row),
    );
  }

  canChange(row: Row, field: Field) {
    if (!this.canOnField("VIEW", row, field) || (row.entity === "Organization" && field.name === "isGlobal"))
      return false;
    if (row.entity === "User" && ["locale", "timeZone"].includes(field.name)) return this.can("CONFIGURE", row);
    return this.canOnField("EDIT", row, field);
  }

  canOnWorkflow(action: WorkflowAction, row: Row, { name }: Workflow) {
    return (
      this.can("VIEW", row) && this.roles.some((role) => this.reaches(namedWorkflowLevel(role, name, action), row))
    );
  }

  /** Whether the permissions allow the transition, regardless of the record's current step. */
  canPerform(row: Row, workflow: Workflow, transition: string) {
    const levelIn = (role: Permissions) =>
      namedWorkflowLevel(role, workflow.name, "PERFORM", transition) ??
      namedWorkflowLevel(role, workflow.name, "PERFORM");
    return (
      this.canOnWorkflow("VIEW", row, workflow) &&
      this.canOnWorkflow("PERFORM", row, workflow) &&
      this.roles.some((role) => this.reaches(levelIn(role), row))
    );
  }
}
