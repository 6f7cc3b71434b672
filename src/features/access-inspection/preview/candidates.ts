import { policyIn } from "../../../access/delegation.js";
import type { RolePermissions } from "../../../access/permissions.js";
import type { Policy } from "../../../access/policy.js";
import { type Sql, sql, TRUE, uuid } from "../../../database/sql.js";
import { loadRoles } from "../../directory/delegation.js";
import type { Entity } from "../../../records/entities/entity.js";
import type { Store } from "../../../records/store.js";
import { CONTEXT, CONTEXT_COLUMNS, type NamedContext, viewableContext } from "../contexts.js";
import type { Change, UserState } from "./change.js";
import { type ScopeChange, scopeChanges } from "./scope-changes.js";

/** A user, in one organization, whose access may change. */
export interface Candidate {
  context: NamedContext;
  before: UserState;
  after: UserState;
  changes: Map<Entity, ScopeChange[]>;
}

export type Start = Pick<NamedContext, "username" | "organizationId">;

type ContextRow = NamedContext & UserState & { isGlobal: boolean };

const FIRST_BATCH = 100;
const LARGEST_BATCH = 3200;

/** The candidates from `start` on, by username. The batches grow, since a page often needs only the first. */
export async function* candidateBatches(store: Store, change: Change, start?: Start): AsyncGenerator<Candidate[]> {
  const { db, accessSql, viewer } = store;
  const { contexts, role, user, unit, rule } = change;
  if (!contexts) return;
  const roles = await loadRoles(store, TRUE);
  const changedRoles = roles.map((old) => (old.id === role?.id ? role : old));
  const known = new Map<string, Candidate["changes"]>();

  const candidateFrom = (before: ContextRow): Candidate => {
    const { userId, username, organizationId, organizationName, isGlobal } = before;
    const after = userId === user?.id ? { ...before, ...user.in(organizationId) } : before;
    const policy = (state: UserState, all: readonly RolePermissions[]): Policy | null => {
      const held = all.filter(({ id }) => state.roleIds.includes(id));
      return canLogIn(state) ? policyIn(held, organizationId, isGlobal) : null;
    };
    // Most candidates hold the same roles, so their scopes are compared once.
    const key = [organizationId, ...[before, after].map((state) => canLogIn(state) && state.roleIds)].join(" ");
    const changes =
      known.get(key) ??
      scopeChanges(viewer.catalog, policy(before, roles), policy(after, changedRoles), Boolean(user ?? unit ?? rule));
    known.set(key, changes);
    return { context: { userId, username, organizationId, organizationName }, before, after, changes };
  };

  let where = start ? beyond(start, sql`>=`) : TRUE;
  for (let size = FIRST_BATCH; ; size = Math.min(2 * size, LARGEST_BATCH)) {
    const rows = await db.query<ContextRow>(sql`
      select ${CONTEXT_COLUMNS}, u.enabled, o.is_global as "isGlobal", to_json(${CONTEXT.unitIds}) as "unitIds",
        to_json(${CONTEXT.teamIds}) as "teamIds",
        to_json(${CONTEXT.roleIds}) as "roleIds", to_json(${CONTEXT.organizationIds}) as "organizationIds"
      from ${contexts} c join users u on u.id = c.user_id join organizations o on o.id = c.organization_id and o.enabled
      where ${viewableContext(accessSql)} and ${where} order by u.username, o.id limit ${size}`);
    yield rows.map(candidateFrom);
    const last = rows[size - 1];
    if (!last) return;
    where = beyond(last, sql`>`);
  }
}

const canLogIn = ({ enabled, organizationId, organizationIds }: UserState): boolean =>
  enabled && organizationIds.includes(organizationId);

/**
 * Selects the contexts from a position on. The first condition is redundant, but lets the username index start there.
 */
const beyond = ({ username, organizationId }: Start, operator: Sql): Sql =>
  sql`u.username >= ${username} and (u.username, o.id) ${operator} (${username}, ${uuid(organizationId)})`;
