import { and, raw, sql, uuid } from "../database/sql.js";
import { followsParent } from "./children/placement.js";
import type { Entity } from "./entities/entity.js";
import { badInput } from "../errors.js";
import { sqlConnection } from "./paging/sql-connection.js";
import type { Connection, PageArgs } from "./paging/window.js";
import { belongsSql, OWNER_TABLES } from "./sql/names.js";
import { nameSearchSql } from "./sql/search.js";
import type { Store } from "./store.js";
import { organizationOfNew, placedRow, type PlacingAction } from "./writes/placement.js";

export interface OwnerChoice {
  id: string;
  name: string;
}

export interface OwnerQuestion extends PageArgs {
  organizationId?: string | null;
  search?: string | null;
}

/** The owners that a create or an assign would accept, by name. The viewer need not be able to view their records. */
export function ownerChoices(
  store: Store,
  entity: Entity,
  action: PlacingAction,
  question: OwnerQuestion,
): Connection<OwnerChoice> {
  const { ownership } = entity;
  if (entity.isChild) throw badInput("entity", `${followsParent(entity)} There is no owner to choose.`);
  if (ownership !== "USER" && ownership !== "BUSINESS_UNIT") {
    throw badInput(
      "entity",
      `${entity.name} is not owned by a user or a business unit, so there is no owner to choose.`,
    );
  }
  const { table, name } = OWNER_TABLES[ownership];
  const place = { organizationId: uuid(organizationOfNew(store, question.organizationId)), ownerId: raw("n.id") };
  const where = and(
    belongsSql(ownership, place.ownerId, place.organizationId),
    store.accessSql.within(store.viewer.policy.granted(entity, action), placedRow(entity, action, place), "scan"),
    nameSearchSql(name, question.search),
  );
  const key = { nullable: false, descending: false };
  const keys = [
    { ...key, name: "name", value: name, type: "STRING" as const },
    { ...key, name: "id", value: place.ownerId, type: "REFERENCE" as const },
  ];
  const list = { name: "owners", select: sql`n.id, ${name} as name`, from: sql`${table} n`, where, keys };
  return sqlConnection(store.db, list, question, store.limits);
}
