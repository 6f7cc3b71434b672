import type { Action, FieldAction, RolePermissions, SecuredEntity, WorkflowAction } from "./permissions.js";
import type { Level } from "./levels.js";
import { type Scope, union, upTo } from "./scope.js";

/** One role's levels as they count in one organization. In the global one, any level below Global counts as None. */
export class CountedRole {
  private readonly levels = new Map<string, Level>();

  constructor(
    readonly grants: RolePermissions,
    private readonly onlyGlobalCounts: boolean,
  ) {
    for (const { entity, field, action, level } of grants.permissions) {
      this.levels.set(key("entity", entity, field, action), level);
    }
    for (const { workflow, transition, action, level } of grants.workflowPermissions) {
      this.levels.set(key("workflow", workflow, transition, action), level);
    }
  }

  entityLevel(entity: string, action: Action): Level {
    return this.grants.isAdministrator ? "GLOBAL" : (this.counted(key("entity", entity, null, action)) ?? "NONE");
  }

  /** Undefined if the role sets no level for it. */
  fieldLevel(entity: string, field: string, action: FieldAction): Level | undefined {
    return this.counted(key("entity", entity, field, action));
  }

  workflowLevel(workflow: string, action: WorkflowAction): Level {
    return this.grants.isAdministrator ? "GLOBAL" : (this.counted(key("workflow", workflow, null, action)) ?? "NONE");
  }

  /** Undefined if the role sets no level for it. */
  transitionLevel(workflow: string, transition: string): Level | undefined {
    return this.counted(key("workflow", workflow, transition, "PERFORM"));
  }

  /** The records that this role alone opens for the action: by its level, and through each kind of grant. */
  opens(entity: SecuredEntity, action: Action): Scope {
    const level = this.entityLevel(entity.name, action);
    const kinds = entity.grantKinds.filter(({ opens }) => level !== "NONE" && opens.includes(action));
    return union(upTo(level), ...kinds.map((kind) => upTo(kind.level, kind.name)));
  }

  opensField(entity: SecuredEntity, field: string, action: FieldAction): Scope {
    const level = this.fieldLevel(entity.name, field, action);
    return level === undefined ? this.opens(entity, action) : upTo(level);
  }

  private counted(name: string): Level | undefined {
    const level = this.levels.get(name);
    return level !== undefined && level !== "GLOBAL" && this.onlyGlobalCounts ? "NONE" : level;
  }
}

function key(kind: string, subject: string, part: string | null | undefined, action: string): string {
  return `${kind}\0${subject}\0${part ?? ""}\0${action}`;
}
