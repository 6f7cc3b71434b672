import { atLeast, type Level } from "../../access/levels.js";
import { type Grant, OWN, type Scope } from "../../access/scope.js";
import { and, FALSE, join, not, or, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { GrantKind } from "../grants/grant-kind.js";
import { levelSql } from "./level-sql.js";
import type { Row } from "./row.js";
import type { Use, ViewerSql } from "./viewer-sql.js";

/** True for the rows in the scope; false or null for the others. */
export function scopeSql(scope: Scope, row: Row, viewer: ViewerSql, use: Use): Sql {
  return or(...scope.map((grant) => and(...grantSql(grant, row, viewer, use))));
}

/**
 * The rows in the scope that meet `also`, as one condition for each grant. A row that several grants open belongs to the
 * first of them only, so the parts can be counted and added up. An index can serve each part, but not their `or`.
 */
export function scopeParts(scope: Scope, row: Row, viewer: ViewerSql, also: Sql): Sql[] {
  if (scope.length === 0) return [FALSE];
  return scope.map((grant, index) => {
    const isNew = not(scopeSql(scope.slice(0, index), row, viewer, "few"));
    if (grant.kinds.length === 0) return and(...grantSql(grant, row, viewer, "scan"), also, isNew);
    return indexedGrantSql(grant, row, viewer, and(also, isNew));
  });
}

/** For a grant of some kind: its rows that meet `also`, found through that kind's index and no other. */
export function indexedGrantSql(grant: Grant, row: Row, viewer: ViewerSql, also: Sql): Sql {
  const [indexed = TRUE, ...others] = grantSql(grant, row, viewer, "few");
  return and(indexed, rowByRow(and(...others, also)));
}

/** Selects a Relationship. Its level is the first of `levels`, in rising order, that reaches the row, or else Global. */
export function relationshipSql(levels: readonly Level[], row: Row, viewer: ViewerSql): Sql {
  const when = (condition: Sql, name: string): Sql => sql`when ${condition} then ${raw(`'${name}'`)}`;
  const lowest = levels.map((level) => when(levelSql(level, row, viewer, "few"), level));
  const kinds = row.entity.grantKinds.map((kind) => sql`case ${when(kindSql(kind, row, viewer), kind.name)} end`);
  return sql`case ${join(lowest, " ")} else 'GLOBAL' end as level,
    to_json(array_remove(array[${join(kinds)}]::text[], null)) as kinds`;
}

/** A JSON object with the row's grantees, by the name of each kind of grant. */
export function granteesByKindSql(row: Row): Sql {
  const pairs = row.entity.grantKinds.map(
    (kind) => sql`${raw(`'${kind.name}'`)}, coalesce(${kind.granteesSql(row)}, '{}')`,
  );
  return sql`jsonb_build_object(${join(pairs)})`;
}

/** The conditions that a row must all meet, those of the grant's kinds first. */
function grantSql({ level, kinds, exceptOwn }: Grant, row: Row, viewer: ViewerSql, use: Use): Sql[] {
  const named = (name: string): GrantKind | undefined => row.entity.grantKinds.find((kind) => kind.name === name);
  const holds = (kind: GrantKind | undefined): Sql => (kind ? kindSql(kind, row, viewer) : FALSE);
  const isLevelImplied = kinds.some((name) => atLeast(level, named(name)?.level ?? "GLOBAL"));
  return [
    ...kinds.map(named).map(holds),
    isLevelImplied ? TRUE : levelSql(level, row, viewer, use),
    exceptOwn ? not(holds(named(OWN))) : TRUE,
  ];
}

function kindSql(kind: GrantKind, row: Row, viewer: ViewerSql): Sql {
  const ids = kind
    .granteeIdsFrom(row.entity)
    .map((key) => (key === "userId" || key === "organizationId" ? sql`array[${viewer[key]}]` : viewer[key]));
  if (ids.length === 0) return FALSE;
  return and(kind.grantedToSql(row, sql`(${join(ids, " || ")})`), rowByRow(levelSql(kind.level, row, viewer, "few")));
}
