import { identifier, sql, uuid, uuids } from "../../../database/sql.js";
import { ASSIGNMENTS, HELD_ROLES, MEMBERSHIPS, User } from "../../directory/entities/user.js";
import type { LinkInput } from "../../directory/user-links.js";
import type { Link } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import type { Store } from "../../../records/store.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import type { FieldInput } from "../../../records/writes/field-input.js";
import { unitsAboveSql } from "../contexts.js";
import type { Change } from "./change.js";
import { checkedInput } from "./input.js";

/** What `updateUser` would do. */
export async function userChange(store: Store, userId: string, input: FieldInput & LinkInput): Promise<Change> {
  const user = await store.require(userId, User, "userId");
  const enabled = ((await checkedInput(user, input)).get("enabled") ?? user.value("enabled")) === true;
  const memberships = await replaced(user, MEMBERSHIPS, input.organizationIds);
  const assignments = await replaced(user, ASSIGNMENTS, input.businessUnitIds);
  const roles = await replaced(user, HELD_ROLES, input.roleIds);

  // Leaving an organization ends the assignments in it.
  const units = await store.db.query<{ id: string; organizationId: string }>(sql`
    select id, organization_id as "organizationId" from business_units
    where id = any(${uuids(assignments.after)}) and organization_id = any(${uuids(memberships.after)}) order by id`);
  const unitIds = units.map(({ id }) => id);
  if (input.businessUnitIds?.some((id) => !unitIds.includes(id))) {
    throw badInput("businessUnitIds", "A user's units must be in organizations that the user is a member of.");
  }
  const touched = [...assignments.before, ...unitIds].filter(
    (id) => assignments.before.includes(id) !== unitIds.includes(id),
  );
  const id = uuid(userId);
  return {
    name: "user change",
    // The user's records move with them, so users in and above the old and new units can gain or lose access too.
    contexts: sql`(
      select ${id} as user_id, unnest(${uuids([...memberships.before, ...memberships.after])}) as organization_id
      union select user_id, organization_id from user_units where unit_id = any(${unitsAboveSql(uuids(touched))}))`,
    user: {
      id: userId,
      unitIds,
      in: (organizationId) => ({
        userId,
        organizationId,
        enabled,
        roleIds: roles.after,
        organizationIds: memberships.after,
        unitIds: units.filter((unit) => unit.organizationId === organizationId).map((unit) => unit.id),
      }),
    },
  };
}

/** The user's links before and after the change. `wanted` replaces only the links whose target the asker may view. */
async function replaced(
  { store, id: userId }: VisibleRecord,
  link: Link,
  wanted: readonly string[] | null | undefined,
): Promise<Record<"before" | "after", string[]>> {
  if (wanted === null) throw badInput(link.inputName, `${link.inputName} cannot be null. An empty list clears it.`);
  const rows = await store.db.query<{ id: string }>(
    sql`select ${identifier(link.to)} as id from ${identifier(link.table)} where user_id = ${uuid(userId)} order by 1`,
  );
  const before = rows.map(({ id }) => id);
  if (wanted === undefined) return { before, after: before };
  await Promise.all(wanted.map((id) => store.require(id, store.viewer.catalog.targetOf(link), link.inputName)));
  const viewable = await Promise.all(before.map((id) => store.find(id)));
  return { before, after: [...new Set([...before.filter((_, index) => !viewable[index]), ...wanted])].sort() };
}
