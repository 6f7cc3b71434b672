import { and, raw, sql, TRUE, uuid } from "../../database/sql.js";
import { isId } from "../../records/ids.js";
import { sqlConnection } from "../../records/paging/sql-connection.js";
import type { Connection, PageArgs } from "../../records/paging/window.js";
import { resolveRules, RULE_COLUMNS, type StoredRule } from "../../records/sharing-rules/rule.js";
import { isRuleOn } from "../../records/sharing-rules/storage.js";
import { maySeeRulesSql } from "../../records/sharing-rules/visibility.js";
import type { SortKey } from "../../records/sql/keyset.js";
import type { Store } from "../../records/store.js";
import type { SeenRule } from "./types.js";

export interface RuleListArgs extends PageArgs {
  entity?: string | null;
  organizationId?: string | null;
  granteeId?: string | null;
}

const OLDEST_FIRST: SortKey[] = [
  { name: "createdAt", value: raw("r.created_at"), type: "DATETIME", nullable: false, descending: false },
  { name: "id", value: raw("r.id"), type: "REFERENCE", nullable: false, descending: false },
];

export function listRules(store: Store, args: RuleListArgs): Connection<SeenRule> {
  const { db, viewer, limits } = store;
  const ids = { "r.organization_id": args.organizationId, "r.grantee_id": args.granteeId };
  const where = and(
    maySeeRulesSql(viewer, raw("r.entity_tag"), raw("r.organization_id")),
    args.entity == null ? TRUE : isRuleOn(viewer.catalog.entity(args.entity)),
    ...Object.entries(ids).map(([column, id]) =>
      id == null ? TRUE : sql`${raw(column)} = ${uuid(isId(id) ? id : null)}`,
    ),
  );
  const list = {
    name: "sharing rules",
    select: RULE_COLUMNS,
    from: raw("ambit__sharing_rules r"),
    where,
    keys: OLDEST_FIRST,
  };
  const rows = sqlConnection<StoredRule>(db, list, args, limits);
  return {
    ...rows,
    page: async () => {
      const page = await rows.page();
      return { ...page, nodes: resolveRules(viewer.catalog, page.nodes).map((rule) => ({ ...rule, store })) };
    },
  };
}
