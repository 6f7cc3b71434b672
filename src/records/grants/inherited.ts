import { EMPTY, FALSE, raw, type Sql, sql } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import type { Row } from "../sql/row.js";
import type { GrantFacts, GrantKind, GrantReason } from "./grant-kind.js";

/**
 * A parent's kind of grant, as it applies to its children. It holds for a child exactly when it holds for the parent,
 * whose row it reads each time, so a child has no grant of its own that could stay behind. It keeps its name, which lets
 * a child's scopes be intersected with the parent's.
 */
export function inherited(kind: GrantKind, parent: Entity): GrantKind {
  return {
    ...kind,
    opens: kind.opens.includes("EDIT") ? [...kind.opens, "CREATE"] : kind.opens,
    columns: [],
    granteesSql(child, ...rest) {
      if (!child.parent) return sql`null::uuid[]`;
      const { row, source } = child.parent;
      const grantees = kind.granteesSql(row, ...rest);
      return source ? sql`(select ${grantees} ${source})` : grantees;
    },
    grantedToSql: (child, ids, rules, isPerRow) =>
      ofParent(child, (row) => kind.grantedToSql(row, ids, rules), isPerRow),
    explain: (facts) => explainThrough(kind, parent, facts),
  };
}

/** Whether the child's parent meets the condition. A row that stands only for an owner has no parent. */
export function ofParent({ parent }: Row, test: (row: Row) => Sql, isPerRow = false): Sql {
  if (!parent) return FALSE;
  const condition = test(parent.row);
  if (!parent.source || condition === FALSE) return condition;
  // Without `offset 0`, PostgreSQL may first collect all parents that meet the condition, even for one page of children.
  return sql`exists (select ${parent.source} and ${condition}${isPerRow ? raw(" offset 0") : EMPTY})`;
}

function explainThrough(kind: GrantKind, parent: Entity, facts: GrantFacts): GrantReason | undefined {
  const { entity, action, outcome } = facts;
  const about = { ...facts, entity: { ...parent, name: `${entity.name}'s ${parent.name}` } };
  if (action !== "CREATE") return kind.explain(about);
  if (!kind.opens.includes("EDIT")) return outcome === "lacks more" ? undefined : kind.explain(about);
  const shared = kind.explain({ ...about, action: "EDIT", outcome: "allowed" });
  if (!shared || outcome === "allowed") return shared;
  if (outcome === "lacks View") return undefined;
  const limit = `That counts only through a role whose Create on ${entity.name} counts as more than None here`;
  return { code: "SHARE_NEEDS_CREATE", message: `${shared.message} ${limit}, and lifts no level on a field.` };
}
