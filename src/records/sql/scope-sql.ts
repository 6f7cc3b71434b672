import { atLeast, type Level } from "../../access/levels.js";
import { type Grant, OWN, type Scope } from "../../access/scope.js";
import { and, FALSE, join, NO_WORKERS, not, or, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { GrantKind } from "../grants/grant-kind.js";
import type { Rules } from "../sharing-rules/rule.js";
import { levelSql } from "./level-sql.js";
import type { Row } from "./row.js";
import { idsSql, isScan, type Use, type ViewerSql } from "./viewer-sql.js";

/**
 * Turns a scope into a condition that is true for the rows in it, and false or null for the others.
 *
 * A scope is a union of grants, so the condition is an `or` with one branch for each grant. A branch requires that each
 * of the grant's kinds holds and that its level reaches the row. For example, View at User level is roughly:
 *
 *     (organization_id = :organization and owner_id = :user)
 *     or (shared_with && :viewer_ids and organization_id = :organization)
 *
 * That suits rows that were found in some other way, such as by id. But no one index serves the whole `or`, so lists
 * and counts use `scopeParts`, and combine its conditions with `union all`. In the example, the first part finds the
 * user's records through the owner index. The second finds the shared records through the index on `shared_with`, and
 * leaves out those that the user owns, so that no row appears twice.
 */
export function scopeSql(scope: Scope, row: Row, viewer: ViewerSql, use: Use): Sql {
  return or(...scope.map((grant) => and(...grantSql(grant, row, viewer, use))));
}

/**
 * The rows in the scope that meet `also`, as one condition for each grant. A row that several grants open belongs to the
 * first of them only, so the parts can be counted and added up. An index can serve each part, but not their `or`.
 * The rows must be those of the entity's own table.
 */
export function scopeParts(scope: Scope, row: Row, viewer: ViewerSql, also: Sql): Sql[] {
  const parts = scope.map((grant, index) => {
    // A rule can open much of the table, and then a list of owners is quicker than asking the unit tree for each row.
    const isNew = not(scopeSql(scope.slice(0, index), row, viewer, isByRule(grant, row) ? "walk" : "few"));
    if (grant.kinds.length === 0) return and(...grantSql(grant, row, viewer, "table"), also, isNew);
    return indexedGrantSql(grant, row, viewer, and(also, isNew));
  });
  // A grant can be known to open nothing, as that of sharing rules is for a viewer whom no rule names.
  const [first = FALSE, ...others] = parts;
  return [first, ...others.filter((part) => part !== FALSE)];
}

/** The rows of a grant that has a kind, such as a share, that meet `also`. Only that kind's index is used. */
export function indexedGrantSql(grant: Grant, row: Row, viewer: ViewerSql, also: Sql): Sql {
  const [indexed = TRUE] = grantSql(grant, row, viewer, "scan");
  const others = grantSql(grant, row, viewer, "few").slice(1);
  // Not knowing the grantees, PostgreSQL expects a share of the whole table, and would start workers for a few rows.
  const withoutWorkers = viewer.areIdsOpaque && !isByRule(grant, row) ? NO_WORKERS : TRUE;
  return and(indexed, rowByRow(and(...others, also, withoutWorkers)));
}

const isByRule = ({ kinds }: Grant, { entity }: Row): boolean =>
  entity.grantKinds.some(({ name, countsRule }) => countsRule && kinds.includes(name));

/** Selects a Relationship. Its level is the first of `levels`, in rising order, that reaches the row, or else Global. */
export function relationshipSql(levels: readonly Level[], row: Row, viewer: ViewerSql): Sql {
  const when = (condition: Sql, name: string): Sql => sql`when ${condition} then ${raw(`'${name}'`)}`;
  const lowest = levels.map((level) => when(levelSql(level, row, viewer, "few"), level));
  const kinds = row.entity.grantKinds.flatMap((kind) => {
    const holds = kindSql(kind, row, viewer, "few");
    return holds === FALSE ? [] : sql`case ${when(holds, kind.name)} end`;
  });
  return sql`case ${join(lowest, " ")} else 'GLOBAL' end as level,
    to_json(array_remove(array[${join(kinds)}]::text[], null)) as kinds`;
}

/** A JSON object with the row's grantees, by the name of each kind of grant. */
export function granteesByKindSql(row: Row, rules: Rules): Sql {
  const pairs = row.entity.grantKinds.map(
    (kind) => sql`${raw(`'${kind.name}'`)}, coalesce(${kind.granteesSql(row, rules)}, '{}')`,
  );
  return sql`jsonb_build_object(${join(pairs)})`;
}

/** The conditions that a row must all meet, those of the grant's kinds first. */
function grantSql({ level, kinds, exceptOwn }: Grant, row: Row, viewer: ViewerSql, use: Use): Sql[] {
  const named = (name: string): GrantKind | undefined => row.entity.grantKinds.find((kind) => kind.name === name);
  const holds = (kind: GrantKind | undefined): Sql => (kind ? kindSql(kind, row, viewer, use) : FALSE);
  const isLevelImplied = kinds.some((name) => atLeast(level, named(name)?.level ?? "GLOBAL"));
  return [
    ...kinds.map(named).map(holds),
    isLevelImplied ? TRUE : levelSql(level, row, viewer, use),
    exceptOwn ? not(holds(named(OWN))) : TRUE,
  ];
}

function kindSql(kind: GrantKind, row: Row, viewer: ViewerSql, use: Use): Sql {
  const keys = kind.granteeIdsFrom(row.entity);
  if (keys.length === 0) return FALSE;
  return and(
    kind.grantedToSql(row, idsSql(viewer, keys), viewer.rules, !isScan(use)),
    rowByRow(levelSql(kind.level, row, viewer, "few")),
  );
}
