import { isAdopters } from "./capabilities.js";
import { CountedRole } from "./counted-role.js";
import {
  type Action,
  CAPABILITIES,
  type Capability,
  type FieldAction,
  NEED_LASTING_VIEW,
  type RolePermissions,
  type SecuredEntity,
  type SecuredField,
  type WorkflowAction,
} from "./permissions.js";
import type { Level } from "./levels.js";
import { intersection, lasting, NOTHING, type Scope, union, upTo, withOwn } from "./scope.js";

/** The rules of the access model. A policy takes the roles that count in a login context, and answers with scopes. */
export class Policy {
  readonly roles: readonly CountedRole[];
  /** Those that the roles list. An administrator holds all others too, so ask `has`. */
  readonly capabilities: readonly Capability[];
  readonly isAdministrator: boolean;
  private readonly scopes = new WeakMap<SecuredEntity | SecuredField, Partial<Record<Action, Scope>>>();
  private readonly levelsInUse = new Set<Level>();

  /** `onlyGlobalCounts` is true in the global organization. */
  constructor(roles: readonly RolePermissions[], onlyGlobalCounts: boolean) {
    this.roles = roles.map((role) => new CountedRole(role, onlyGlobalCounts));
    this.isAdministrator = roles.some((role) => role.isAdministrator);
    const held = new Set(roles.flatMap((role) => role.capabilities));
    // This includes capabilities that an adopter no longer declares. They may be declared again, so only their holders
    // may hand them out.
    this.capabilities = [...CAPABILITIES.filter((known) => held.has(known)), ...[...held].filter(isAdopters)];
    for (const role of onlyGlobalCounts ? [] : roles) {
      for (const { level } of [...role.permissions, ...role.workflowPermissions]) this.levelsInUse.add(level);
    }
  }

  has(capability: Capability): boolean {
    return this.isAdministrator || this.capabilities.includes(capability);
  }

  /** Whether any scope of this policy can depend on the given level, which must be below Organization. */
  uses(level: Level): boolean {
    return this.levelsInUse.has(level);
  }

  /** The records on which an action is allowed. */
  record(entity: SecuredEntity, action: Action): Scope {
    return this.remembered(entity, action, () => {
      const scope = this.byLevel(entity, action);
      if (entity.own !== "user") return scope;
      if (action === "CONFIGURE") return withOwn(scope, this.has("UPDATE_OWN_SETTINGS"));
      return action === "EDIT" && this.has("UPDATE_OWN_PROFILE") ? withOwn(scope, true) : scope;
    });
  }

  /** Like `record`, but without the capabilities that govern one's own user record. */
  byLevel(entity: SecuredEntity, action: Action): Scope {
    const granted = this.granted(entity, action);
    if (action === "VIEW" && entity.own) return withOwn(granted, true);
    if (action === "VIEW" || action === "CREATE") return this.underViewableParent(granted, entity);
    const view = this.record(entity, "VIEW");
    return intersection(granted, NEED_LASTING_VIEW.includes(action) ? lasting(view, entity) : view);
  }

  /** The records on which an action is allowed for one field. */
  field(entity: SecuredEntity, field: SecuredField, action: FieldAction): Scope {
    return this.remembered(field, action, () => {
      if (action === "EDIT") return intersection(this.fieldEdit(entity, field), this.field(entity, field, "VIEW"));
      return this.narrowed(this.record(entity, action), entity, field, action);
    });
  }

  /** The records on which a workflow can be viewed, or performed. */
  workflow(entity: SecuredEntity, workflow: string, action: WorkflowAction): Scope {
    const view = intersection(this.record(entity, "VIEW"), this.grantedWorkflow(workflow, "VIEW"));
    return action === "VIEW" ? view : intersection(view, this.grantedWorkflow(workflow, "PERFORM"));
  }

  transition(entity: SecuredEntity, workflow: string, transition: string): Scope {
    return intersection(this.workflow(entity, workflow, "PERFORM"), this.grantedTransition(workflow, transition));
  }

  // The `granted` methods only merge the roles. They ignore prerequisites, such as that Edit also needs View.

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

  /** A child relates to the viewer as its parent does, so the parent's scope applies to it as it is. */
  private underViewableParent(scope: Scope, { isChild, parent }: SecuredEntity): Scope {
    return isChild ? intersection(scope, parent ? this.record(parent, "VIEW") : NOTHING) : scope;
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

  /**
   * Limits a record's scope by the field's levels. If no role sets a level for the field, the scope is unchanged. That
   * matters for the viewer's own records, which are viewable without any role.
   */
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
