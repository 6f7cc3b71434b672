import { raw, sql } from "../../database/sql.js";
import type { GrantColumn } from "../sql/row.js";
import type { GrantKind } from "./grant-kind.js";

const GRANTEE = raw("(h.details ->> 'granteeId')::uuid");
const EARLIER_GRANTEES = raw("array(select jsonb_array_elements_text(h.details -> 'sharedWith')::uuid)");

/** A record keeps its grantees in its own row, so a list decides shares without a join, and a row lock covers them. */
const SHARED_WITH: GrantColumn = {
  name: "shared_with",
  type: "uuid[]",
  historyKey: "sharedWith",
  beforeEntry: (today) =>
    sql`(case h.kind when 'SHARED' then ${EARLIER_GRANTEES} when 'UNSHARED' then ${today} || ${GRANTEE} else ${today} end)`,
  afterEntry: (today) => sql`(case h.kind when 'SHARED' then ${EARLIER_GRANTEES} || ${GRANTEE} else ${today} end)`,
};

/** One record that is shared with a user, a unit or the whole organization. */
export const share: GrantKind = {
  name: "share",
  level: "ORGANIZATION",
  opens: ["VIEW"],
  appliesTo: ({ actions }) => actions.includes("SHARE"),
  columns: [SHARED_WITH],
  granteeIdsFrom: () => ["userId", "organizationId", "unitIds"],
  granteesSql: (row) => row.grantColumn(SHARED_WITH),
  grantedToSql: (row, ids) => sql`${row.grantColumn(SHARED_WITH)} && ${ids}`,
  isConfidential: true,
  reasonCodes: { allowing: ["SHARED"], denying: ["SHARE_NEEDS_VIEW", "SHARE_GIVES_ONLY_VIEW"] },
  explain({ entity, grantee, outcome }) {
    const shared = `This ${entity.name} is shared with ${grantee}`;
    if (outcome === "allowed") return { code: "SHARED", message: `${shared}.` };
    if (outcome === "lacks View") {
      const message = `${shared}, but a share counts only through a role whose View counts as more than None here.`;
      return { code: "SHARE_NEEDS_VIEW", message };
    }
    const message = `${shared}, but a share gives only View, and lifts no level on a field.`;
    return { code: "SHARE_GIVES_ONLY_VIEW", message };
  },
};
