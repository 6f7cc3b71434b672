import { atLeast, type Level } from "../../access/levels.js";
import { levelOf, type Scope } from "../../access/scope.js";
import { FALSE, or, type Sql, sql, uuid } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import type { Viewer } from "../viewer/viewer.js";

// A rule is visible with MANAGE_SHARING_RULES, and a Share level that reaches all the records that it could share.

/** Whether the scope holds all records in the organization by level alone. */
export function reachesAllIn({ organizationId }: Viewer, scope: Scope, otherId: string): boolean {
  return atLeast(levelOf(scope), otherId === organizationId ? "ORGANIZATION" : "GLOBAL");
}

export function maySeeRules(viewer: Viewer, entity: Entity, organizationId: string): boolean {
  const { policy } = viewer;
  return policy.has("MANAGE_SHARING_RULES") && reachesAllIn(viewer, policy.record(entity, "SHARE"), organizationId);
}

/** Like `maySeeRules`, for the entity's tag and the organization as SQL. */
export function maySeeRulesSql(viewer: Viewer, entityTag: Sql, organizationId: Sql): Sql {
  const { policy, catalog } = viewer;
  if (!policy.has("MANAGE_SHARING_RULES")) return FALSE;
  const sharesAt = (level: Level): Sql => {
    const entities = catalog.entities.filter((entity) => levelOf(policy.record(entity, "SHARE")) === level);
    return sql`${entityTag} = any(${entities.map(({ tag }) => tag)}::text[])`;
  };
  return or(
    sharesAt("GLOBAL"),
    sql`(${sharesAt("ORGANIZATION")} and ${organizationId} = ${uuid(viewer.organizationId)})`,
  );
}
