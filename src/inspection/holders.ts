import { policyIn } from "../access/delegation.js";
import { allows, isNothing, type Scope } from "../access/scope.js";
import { and, FALSE, join, jsonb, raw, type Sql, sql, uuid, uuids } from "../database/sql.js";
import { sqlConnection, type SqlList } from "../records/paging/sql-connection.js";
import { type Connection, once, type PageArgs, Window } from "../records/paging/window.js";
import type { Records } from "../records/records.js";
import { scopeSql } from "../records/sql/reach.js";
import type { Store } from "../records/store.js";
import { CONTEXT, CONTEXT_COLUMNS, CONTEXT_KEYS, type NamedContext } from "./contexts.js";
import { unitsAboveSql, viewableContext } from "./contexts.js";
import { type Question, scopeFor, type Target, targetOf } from "./question.js";
import { loadRoleSets, ROLE_SET_KEY, type RoleSet } from "./role-sets.js";

const LIST = "holders";

type JudgedSet = RoleSet & { scope: Scope };

/** Who has the access. The core gives a scope for each set of roles, and one statement applies them to all users. */
export function holders(records: Records, question: Question, args: PageArgs): Connection<NamedContext> {
  const { viewer, limits } = question.record.store;
  // Refuses bad arguments before any work.
  new Window(LIST, CONTEXT_KEYS, args, limits);
  // In one snapshot, nobody can hold a set of roles that has not been judged.
  const inSnapshot = <T>(read: (list: Connection<NamedContext>) => Promise<T>): Promise<T> =>
    records.database.transaction(
      async (db) => read(sqlConnection(db, await listOf(records.open(viewer, db), question), args, limits)),
      "snapshot",
    );
  return {
    page: once(() =>
      inSnapshot(async (list) => {
        const page = await list.page();
        const [hasNext, hasPrevious] = [await page.hasNextPage(), await page.hasPreviousPage()];
        return { ...page, hasNextPage: () => hasNext, hasPreviousPage: () => hasPrevious };
      }),
    ),
    totalCount: once(() => inSnapshot((list) => list.totalCount())),
  };
}

async function listOf(store: Store, question: Question): Promise<SqlList> {
  const target = await targetOf(store, question);
  const sets = (await loadRoleSets(store.db))
    .map((set) => ({ ...set, scope: scopeFor(policyIn(set.roles, set.organizationId, set.isGlobal), question) }))
    .filter(({ scope }) => !isNothing(scope));
  return {
    ...{ name: LIST, keys: CONTEXT_KEYS, select: CONTEXT_COLUMNS },
    from: sql`users u join memberships m on m.user_id = u.id join organizations o on o.id = m.organization_id`,
    where: and(
      sql`u.enabled and o.enabled and u.id in (${candidatesSql(target, sets)})`,
      viewableContext(store.lens),
      allowedSql(target, sets),
    ),
  };
}

function allowedSql({ row }: Target, sets: readonly JudgedSet[]): Sql {
  if (sets.length === 0) return FALSE;
  const nameOf = ({ level, ifShared, ifOwn }: Scope): string => `${level} ${ifShared} ${ifOwn}`;
  const scopes = new Map(sets.map(({ scope }) => [nameOf(scope), scope]));
  const names = jsonb(Object.fromEntries(sets.map(({ key, scope }) => [key, nameOf(scope)])));
  const branches = [...scopes].map(([name, scope]) => sql`when ${name} then ${scopeSql(scope, row, CONTEXT, "few")}`);
  return sql`case ${names} ->> ${ROLE_SET_KEY} ${join(branches, " ")} end`;
}

/** Spares judging everyone: whoever has the access has some tie to the record, or roles that need none. */
function candidatesSql(target: Target, sets: readonly JudgedSet[]): Sql {
  const { row, ownerId, granteeIds } = target;
  const tied = sql`(${uuids([ownerId, ...granteeIds])} || ${row.id})`;
  const ownerUnits = sql`(array(select unit_id from user_units where user_id = ${uuid(ownerId)}) || ${tied})`;
  return join(
    [
      sql`select unnest(${tied})`,
      sql`select user_id from user_units where unit_id = any(${unitsAboveSql(ownerUnits)})`,
      sql`select user_id from user_roles where role_id = any(${uuids(widestRoles(target, sets))} || ${row.id})`,
      sql`select user_id from memberships where organization_id = ${row.entity.own ? row.id : raw("null")}`,
    ],
    " union all ",
  );
}

/** From each set that reaches the record wherever its members stand, the role that the fewest hold. */
function widestRoles({ organizationId, granteeIds }: Target, sets: readonly JudgedSet[]): string[] {
  const held = new Map<string, number>();
  for (const { roles, members } of sets) for (const { id } of roles) held.set(id, (held.get(id) ?? 0) + members);
  const wide = sets.filter((set) => {
    const level = set.organizationId === organizationId ? "ORGANIZATION" : "GLOBAL";
    return allows(set.scope, { level, shared: granteeIds.includes(set.organizationId), own: false });
  });
  const rarest = ({ roles }: RoleSet): string[] =>
    roles
      .map(({ id }) => id)
      .sort((a, b) => (held.get(a) ?? 0) - (held.get(b) ?? 0))
      .slice(0, 1);
  return [...new Set(wide.flatMap(rarest))];
}
