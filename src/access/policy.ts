import { CountedRole } from "./counted-role.js";
import {
  type Action,
  CAPABILITIES,
  type Capability,
  type FieldAction,
  type RolePermissions,
  type SecuredEntity,
  type SecuredField,
  type WorkflowAction,
} from "./permissions.js";
import type { Level } from "./levels.js";
import { intersection, NOTHING, type Scope, union, upTo, withOwn } from "./scope.js";

/** The rules of the access model: the roles that count in a login context go in, scopes come out. */
export class Policy {
  readonly roles: readonly CountedRole[];
  readonly capabilities: readonly Capability[];
  readonly isAdministrator: boolean;
  private readonly scopes = new WeakMap<SecuredEntity | SecuredField, Partial<Record<Action, Scope>>>();
  private readonly levelsInUse = new Set<Level>();

  /** `onlyGlobalCounts` is true in the global organization. */
  constructor(roles: readonly RolePermissions[], onlyGlobalCounts: boolean) {
    this.roles = roles.map((role) => new CountedRole(role, onlyGlobalCounts));
    this.isAdministrator = roles.some((role) => role.isAdministrator);
    this.capabilities = CAPABILITIES.filter(
      (capability) => this.isAdministrator || roles.some((role) => role.capabilities.includes(capability)),
    );
    for (const role of onlyGlobalCounts ? [] : roles) {
      for (const { level } of [...role.permissions, ...role.workflowPermissions]) this.levelsInUse.add(level);
    }
  }

  has(capability: Capability): boolean {
    return this.capabilities.includes(capability);
  }

  /** Whether any scope of this policy can turn on the given level below Organization. */
  uses(level: Level): boolean {
    return this.levelsInUse.has(level);
  }

  /** Where an action is allowed. */
  record(entity: SecuredEntity, action: Action): Scope {
    return this.remembered(entity, action, () => {
      const scope = this.byLevel(entity, action);
      if (entity.own !== "user") return scope;
      if (action === "CONFIGURE") return withOwn(scope, this.has("UPDATE_OWN_SETTINGS"));
      return action === "EDIT" && this.has("UPDATE_OWN_PROFILE") ? withOwn(scope, true) : scope;
    });
  }

  /** Where an action is allowed, leaving aside the capabilities that govern one's own user record. */
  byLevel(entity: SecuredEntity, action: Action): Scope {
    const granted = this.granted(entity, action);
    if (action === "CREATE") return granted;
    if (action === "VIEW") return entity.own ? withOwn(granted, true) : granted;
    return intersection(granted, this.record(entity, "VIEW"));
  }

  /** Where an action is allowed on one field. */
  field(entity: SecuredEntity, field: SecuredField, action: FieldAction): Scope {
    return this.remembered(field, action, () => {
      if (action === "EDIT") return intersection(this.fieldEdit(entity, field), this.field(entity, field, "VIEW"));
      return this.narrowed(this.record(entity, action), entity, field, action);
    });
  }

  /** Where a workflow can be seen, or performed. */
  workflow(entity: SecuredEntity, workflow: string, action: WorkflowAction): Scope {
    const view = intersection(this.record(entity, "VIEW"), this.grantedWorkflow(workflow, "VIEW"));
    return action === "VIEW" ? view : intersection(view, this.grantedWorkflow(workflow, "PERFORM"));
  }

  transition(entity: SecuredEntity, workflow: string, transition: string): Scope {
    return intersection(this.workflow(entity, workflow, "PERFORM"), this.grantedTransition(workflow, transition));
  }

  // The `granted` methods merge the roles, and leave out what else the action needs.

  granted(entity: SecuredEntity, action: Action): Scope {
    return entity.actions.includes(action) ? union(...this.roles.map((role) => role.opens(entity, action))) : NOTHING;
  }

  grantedField(entity: SecuredEntity, field: string, action: FieldAction): Scope {
    return union(...this.roles.map((role) => role.opensField(entity, field, action)));
  }

  grantedWorkflow(workflow: string, action: WorkflowAction): Scope {
    return union(...this.roles.map((role) => upTo(role.workflowLevel(workflow, action))));
  }

  grantedTransition(workflow: string, transition: string): Scope {
    return union(
      ...this.roles.map((role) =>
        upTo(role.transitionLevel(workflow, transition) ?? role.workflowLevel(workflow, "PERFORM")),
      ),
    );
  }

  mentionsField(entity: SecuredEntity, field: string, action: FieldAction): boolean {
    return this.roles.some((role) => role.fieldLevel(entity.name, field, action) !== undefined);
  }

  private fieldEdit(entity: SecuredEntity, field: SecuredField): Scope {
    switch (field.changedBy) {
      case "nobody":
        return NOTHING;
      case "configure":
        return this.record(entity, "CONFIGURE");
      case "edit":
        return this.narrowed(this.byLevel(entity, "EDIT"), entity, field, "EDIT");
      case "profile": {
        const scope = withOwn(this.byLevel(entity, "EDIT"), this.has("UPDATE_OWN_PROFILE"));
        return this.narrowed(scope, entity, field, "EDIT");
      }
    }
  }

  /** A field that no role mentions follows its record, also where no role opens that record because it is one's own. */
  private narrowed(scope: Scope, entity: SecuredEntity, field: SecuredField, action: FieldAction): Scope {
    if (!this.mentionsField(entity, field.name, action)) return scope;
    return intersection(scope, this.grantedField(entity, field.name, action));
  }

  private remembered(subject: SecuredEntity | SecuredField, action: Action, compute: () => Scope): Scope {
    let known = this.scopes.get(subject);
    if (!known) this.scopes.set(subject, (known = {}));
    return (known[action] ??= compute());
  }
}
