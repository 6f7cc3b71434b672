import { and, leading, opaque, or, raw, rowByRow, type Sql, sql, TRUE, uuids } from "../../database/sql.js";
import type { Field } from "../entities/entity.js";
import type { TableRow } from "../sql/row.js";
import type { Store } from "../store.js";

/** Limits a list to the records whose column holds a parent's id. */
export interface ParentColumn {
  column: string;
  /** Set where the column is a field, which may be hidden. */
  field?: Field;
}

/** Builds a statement from a list's condition, which it gets both whole and split into parts that do not overlap. */
type Statement = (where: Sql, parts: Sql[]) => Sql;

/** The viewable rows of one list. Under a parent column, one statement serves all the parents that ask in a tick. */
export class ListSource {
  constructor(
    readonly store: Store,
    readonly row: TableRow,
    /** The condition that the filter and the search make together. */
    readonly narrowing: Sql,
    readonly parent?: ParentColumn,
  ) {}

  /** The rows of `statement` for one parent. Each statement needs a `purpose` of its own. */
  read<Row>(purpose: string, parentId: string, statement: Statement): Promise<Row[]> {
    return this.store.batched(this, purpose, parentId, (parentIds) =>
      this.parent
        ? this.underEach<Row>(this.parent, parentIds, statement, purpose !== "page")
        : this.whole<Row>(statement),
    );
  }

  private async whole<Row>(statement: Statement): Promise<Row[][]> {
    const parts = this.store.accessSql.viewableParts(this.row, this.narrowing);
    return [await this.store.db.query<Row>(statement(or(...parts), parts), { isHeavy: true })];
  }

  private async underEach<Row>(
    parent: ParentColumn,
    ids: readonly string[],
    statement: Statement,
    readsAll: boolean,
  ): Promise<Row[][]> {
    const { store, row, narrowing } = this;
    const where = and(
      leading(row.column(parent.column), raw("parent.id")),
      ...(parent.field ? [store.accessSql.field(row, parent.field, "few").visible] : []),
      rowByRow(store.accessSql.viewable(row, "table walk")),
      narrowing,
    );
    // Each parent's rows come together, in the order of its subquery.
    const rows = await store.db.query<Row & { parent: number }>(
      sql`select parent.number::int as parent, found.*
        from unnest(${opaque(uuids(ids))}) with ordinality parent(id, number),
          lateral (${statement(where, [where])}) found`,
      // A few owners, or a few values of a facet, can have most of the table under them.
      { prepare: narrowing === TRUE, isHeavy: readsAll && (!parent.field || parent.field.facet) },
    );
    const groups = ids.map((): Row[] => []);
    for (const found of rows) groups[found.parent - 1]?.push(found);
    return groups;
  }
}
