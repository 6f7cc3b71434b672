import { atLeast, type Level } from "../../access/levels.js";
import { covers, levelOf, type Scope } from "../../access/scope.js";
import { and, FALSE, type Sql, sql, TRUE } from "../../database/sql.js";
import { type Field, hasOwnerColumn } from "../entities/entity.js";
import type { IdList } from "../viewer/reach-lists.js";
import type { Viewer } from "../viewer/viewer.js";
import { listedOwners } from "./level-sql.js";
import { type Row, type TableRow, tableRow } from "./row.js";
import { relationshipSql, scopeParts, scopeSql } from "./scope-sql.js";
import { existsSql, isScan, type Use, type ViewerSql, viewerSql, withOpaqueIds } from "./viewer-sql.js";

/** A column as the viewer sees it: `value` where `visible` holds, and null elsewhere. */
export interface MaskedColumn {
  value: Sql;
  visible: Sql;
}

export function masked({ value, visible }: MaskedColumn): Sql {
  return visible === TRUE ? value : sql`(case when ${visible} then ${value} end)`;
}

/** One viewer's scopes as SQL. Every statement about records takes its conditions from here. */
export class AccessSql {
  private withOpaqueIds?: AccessSql;

  constructor(
    readonly viewer: Viewer,
    /** The viewer as a statement's parameters. */
    readonly parameters: ViewerSql = viewerSql(viewer),
  ) {}

  /** The same conditions for prepared statements, whose one plan serves every viewer. */
  get prepared(): AccessSql {
    if (!this.withOpaqueIds) {
      const prepared = new AccessSql(this.viewer, withOpaqueIds(this.parameters));
      this.withOpaqueIds = prepared.withOpaqueIds = prepared;
    }
    return this.withOpaqueIds;
  }

  within(scope: Scope, row: Row, use: Use): Sql {
    return scopeSql(scope, row, (isScan(use) ? this : this.prepared).parameters, use);
  }

  viewable(row: Row, use: Use): Sql {
    return this.within(this.viewer.policy.record(row.entity, "VIEW"), row, use);
  }

  /** The viewable rows that meet `also`, split into conditions that indexes can serve. No row meets two of them. */
  viewableParts(row: Row, also: Sql): Sql[] {
    return this.partsWithin(this.viewer.policy.record(row.entity, "VIEW"), row, also);
  }

  partsWithin(scope: Scope, row: Row, also: Sql): Sql[] {
    return scopeParts(scope, row, this.parameters, also);
  }

  /** The owners that the scope's level reaches, if it goes by owner and they are few enough to be listed. */
  listedOwners(scope: Scope, row: Row): IdList | undefined {
    const level = levelOf(scope);
    const isByOwner = hasOwnerColumn(row.entity) && !atLeast(level, "ORGANIZATION");
    return isByOwner ? listedOwners(level, row, this.parameters) : undefined;
  }

  /** Like `within`, for a row already known to be viewable: most scopes then need no test. */
  alsoWithin(scope: Scope, row: Row, use: Use): Sql {
    return covers(scope, this.viewer.policy.record(row.entity, "VIEW")) ? TRUE : this.within(scope, row, use);
  }

  /** A field of a viewable row. For a reference, this says nothing of whether its target is viewable. */
  field(row: TableRow, field: Field, use: Use): MaskedColumn {
    const scope = this.viewer.policy.field(row.entity, field, "VIEW");
    return { value: row.column(field.column), visible: this.alsoWithin(scope, row, use) };
  }

  /** A reference of a viewable row, visible only where its target is viewable too and meets `condition`. */
  reference(row: TableRow, field: Field, use: Use, condition?: (target: TableRow) => Sql): MaskedColumn {
    const { value, visible } = this.field(row, field, use);
    const target = tableRow(this.viewer.catalog.targetOf(field), `${row.alias}r`);
    const wanted = and(this.viewable(target, use), condition?.(target) ?? TRUE);
    // The foreign key guarantees that the target exists.
    if (wanted === TRUE) return { value, visible: and(visible, sql`${value} is not null`) };
    const exists = existsSql(sql`${target.table} where ${target.id} = ${value} and ${wanted}`, use);
    return { value, visible: and(visible, wanted === FALSE ? FALSE : exists) };
  }

  /**
   * Selects a Relationship. Levels that none of the viewer's roles use are not tested, since no decision needs them.
   */
  relationship(row: Row): Sql {
    const { policy } = this.viewer;
    const narrow: Level[] = ["USER", "BUSINESS_UNIT", "DIVISION"];
    const levels = [...narrow.filter((level) => policy.uses(level)), "ORGANIZATION" as const];
    return relationshipSql(levels, row, this.prepared.parameters);
  }
}
