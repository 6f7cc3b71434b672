// Builds the SQL for `whoCanAccess`, which lists the users who may do an action on one record. Building a policy for
// each user would be slow, and users with the same roles have the same policy, so it works in three steps:
//
// 1. For each role set (the members of one organization who hold the same roles), the access rules give the scope of
//    the action. Sets with an empty scope are dropped.
// 2. `candidateSql` uses indexes to narrow the users to those who might have access. It may include too many, but never
//    too few.
// 3. `allowedSql` decides for each candidate, by testing the record against the scope of their role set.
//
// For example, Ann in the unit Sales owns an account. Reps may view at User level, Managers at Division level and
// Auditors at Organization level. The candidates are Ann, the users in Sales and in the units above it, and all
// Auditors. Step 3 keeps Ann, the Managers among the candidates and the Auditors, and drops the other Reps.

import { policyIn } from "../../../access/delegation.js";
import { allows, isNothing, type Scope } from "../../../access/scope.js";
import { one } from "../../../database/database.js";
import { and, FALSE, join, jsonb, or, raw, type Sql, sql, uuid, uuids } from "../../../database/sql.js";
import { scopeSql } from "../../../records/sql/scope-sql.js";
import type { Store } from "../../../records/store.js";
import { CONTEXT, unitsAboveSql, viewableContext } from "../contexts.js";
import { type Question, scopeFor, type Target, targetOf } from "../question.js";
import { ROLE_SET_KEY, type RoleSet } from "./role-sets.js";

type ScopedRoleSet = RoleSet & { scope: Scope };

/** The `from` and `where` clauses that select the contexts which have the access. */
export async function listSql(store: Store, all: readonly RoleSet[], question: Question): Promise<Sql> {
  const target = await targetOf(store, question);
  // A policy is quicker to build from the permissions of the one entity, and of its parent.
  const names = [question.entity.name, question.entity.parent?.name];
  const trimmed = new Map(
    [...new Set(all.flatMap(({ roles }) => roles))].map((role) => {
      const permissions = role.permissions.filter(({ entity }) => names.includes(entity));
      return [role, { ...role, permissions, workflowPermissions: [] }];
    }),
  );
  const withScope = (set: RoleSet): ScopedRoleSet => {
    const roles = set.roles.map((role) => trimmed.get(role) ?? role);
    return { ...set, scope: scopeFor(policyIn(roles, set.organizationId, set.isGlobal), question) };
  };
  const sets = all.map(withScope).filter(({ scope }) => !isNothing(scope));
  return sql`from users u join memberships m on m.user_id = u.id join organizations o on o.id = m.organization_id
    where u.enabled and o.enabled
    and ${and(await candidateSql(store, target, sets), viewableContext(store.accessSql), allowedSql(target, sets))}`;
}

function allowedSql({ row, rules }: Target, sets: readonly ScopedRoleSet[]): Sql {
  if (sets.length === 0) return FALSE;
  const scopes = new Map(sets.map(({ scope }) => [JSON.stringify(scope), scope]));
  const names = jsonb(Object.fromEntries(sets.map(({ key, scope }) => [key, JSON.stringify(scope)])));
  const branches = [...scopes].map(
    ([name, scope]) => sql`when ${name} then ${scopeSql(scope, row, { ...CONTEXT, rules }, "few")}`,
  );
  return sql`case ${names} ->> ${ROLE_SET_KEY} ${join(branches, " ")} end`;
}

/**
 * A condition that narrows the users to check. Anyone with access is the record's owner or a grantee, is in a unit at
 * or above theirs, or holds roles that reach the record from any unit.
 */
async function candidateSql({ db, tuning }: Store, target: Target, sets: readonly ScopedRoleSet[]): Promise<Sql> {
  const { row, ownerId, granteeIds } = target;
  const ownerAndGrantees = uuids([ownerId, ...Object.values(granteeIds).flat()]);
  const ownerUnits = sql`(array(select unit_id from user_units where user_id = ${uuid(ownerId)}) || ${ownerAndGrantees})`;
  const linked = (table: string, column: string, ids: Sql): Sql =>
    sql`select user_id from ${raw(table)} where ${raw(column)} = any(${ids})`;
  const links = [
    linked("user_roles", "role_id", sql`${uuids(widestRoles(target, sets))} || ${ownerAndGrantees}`),
    linked("user_units", "unit_id", unitsAboveSql(ownerUnits)),
    linked("ambit__team_members", "team_id", ownerAndGrantees),
    ...(row.entity.own === "organizations" ? [linked("memberships", "organization_id", ownerAndGrantees)] : []),
  ];
  const { ids } = await one(
    db.query<{ ids: string[] }>(
      sql`select to_json(array(${join(links, " union all ")} limit ${tuning.maxShortList + 1})) as ids`,
    ),
  );
  const named = sql`any(${uuids(ids)} || ${ownerAndGrantees})`;
  // A few candidates are fetched by id, on both sides of the join. If there are many, scanning users in username order
  // fills a page quickly.
  if (ids.length <= tuning.maxShortList) return sql`u.id = ${named} and m.user_id = ${named}`;
  return or(...links.map((link) => sql`exists (${link} and user_id = u.id)`), sql`u.id = any(${ownerAndGrantees})`);
}

/**
 * For each role set that reaches the record from any unit, picks its least common role. Every member of the set holds
 * that role, so looking up its holders finds them all, with few others.
 */
function widestRoles({ row, organizationId, granteeIds }: Target, sets: readonly ScopedRoleSet[]): string[] {
  const held = new Map<string, number>();
  for (const { roles, members } of sets) for (const { id } of roles) held.set(id, (held.get(id) ?? 0) + members);
  const wide = sets.filter((set) => {
    const level = set.organizationId === organizationId ? "ORGANIZATION" : "GLOBAL";
    const kinds = row.entity.grantKinds
      .filter((kind) => kind.granteeIdsFrom(row.entity).includes("organizationId"))
      .filter(({ name }) => granteeIds[name]?.includes(set.organizationId));
    return allows(set.scope, { level, kinds: kinds.map(({ name }) => name) });
  });
  const rarest = ({ roles }: RoleSet): string[] =>
    roles
      .map(({ id }) => id)
      .sort((a, b) => (held.get(a) ?? 0) - (held.get(b) ?? 0))
      .slice(0, 1);
  return [...new Set(wide.flatMap(rarest))];
}
