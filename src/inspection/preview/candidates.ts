import { policyIn } from "../../access/delegation.js";
import type { RoleGrants } from "../../access/grants.js";
import type { Policy } from "../../access/policy.js";
import { type Sql, sql, uuids } from "../../database/sql.js";
import { loadRoles } from "../../directory/delegation.js";
import type { Entity } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";
import { CONTEXT, CONTEXT_COLUMNS, type NamedContext, viewableContext } from "../contexts.js";
import type { Change, Position } from "./change.js";
import { type Movement, type Subject, subjectsOf } from "./subjects.js";

/** A context whose access may change. */
export interface Candidate extends NamedContext {
  before: Position;
  after: Position;
  movement: Movement;
  subjects: Map<Entity, Subject[]>;
}

interface ContextRow extends NamedContext, Position {
  isGlobal: boolean;
}

/** Reads candidates in the order of the list, and asks the core once for each set of roles in an organization. */
export class Candidates {
  private readonly roles = new Map<string, RoleGrants>();
  private readonly subjects = new Map<string, Candidate["subjects"]>();

  constructor(
    private readonly store: Store,
    private readonly change: Change,
  ) {}

  async read(where: Sql, limit: number): Promise<Candidate[]> {
    const { db, lens } = this.store;
    const { contexts, user, tree } = this.change;
    if (!contexts) return [];
    const rows = await db.query<ContextRow>(sql`
      select ${CONTEXT_COLUMNS}, u.enabled, o.is_global as "isGlobal", to_json(${CONTEXT.unitIds}) as "unitIds",
        to_json(${CONTEXT.roleIds}) as "roleIds", to_json(${CONTEXT.organizationIds}) as "organizationIds"
      from ${contexts} c join users u on u.id = c.user_id join organizations o on o.id = c.organization_id and o.enabled
      where ${viewableContext(lens)} and ${where} order by u.username, o.id limit ${limit}`);
    const pairs = rows.map((row) => [row, row.userId === user?.id ? user.in(row.organizationId) : row] as const);
    await this.loadRoles(pairs.flat().flatMap(({ roleIds }) => roleIds));
    return pairs.map(([before, after]) => {
      const { userId, username, organizationId, organizationName } = before;
      const isBeside = before.unitIds.some((id) => tree?.joinedOrLeft.includes(id));
      const movement = after !== before ? "user" : isBeside ? "beside" : tree ? "below" : "nothing";
      const subjects = this.subjectsFor(before, after, movement);
      return { userId, username, organizationId, organizationName, before, after, movement, subjects };
    });
  }

  private async loadRoles(ids: readonly string[]): Promise<void> {
    const missing = [...new Set(ids)].filter((id) => !this.roles.has(id));
    if (missing.length === 0) return;
    for (const role of await loadRoles(this.store.db, sql`r.id = any(${uuids(missing)})`))
      this.roles.set(role.id, role);
  }

  private subjectsFor(before: ContextRow, after: Position, movement: Movement): Candidate["subjects"] {
    const { organizationId, isGlobal } = before;
    const held = ({ enabled, organizationIds, roleIds }: Position): readonly string[] | null =>
      enabled && organizationIds.includes(organizationId) ? roleIds : null;
    const policy = (position: Position, changed?: RoleGrants): Policy | null => {
      const roles = held(position)?.flatMap((id) => (id === changed?.id ? changed : (this.roles.get(id) ?? [])));
      return roles ? policyIn(roles, organizationId, isGlobal) : null;
    };
    const key = JSON.stringify([organizationId, movement, held(before), held(after)]);
    let subjects = this.subjects.get(key);
    if (!subjects) {
      subjects = subjectsOf(this.store.viewer.catalog, policy(before), policy(after, this.change.role), movement);
      this.subjects.set(key, subjects);
    }
    return subjects;
  }
}
