import { NEED_LASTING_VIEW } from "../../access/permissions.js";
import { FALSE, or, raw, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { GrantColumn, Row } from "../sql/row.js";
import type { GrantFacts, GrantKind, GrantReason } from "./grant-kind.js";

/** By grantee, the terms of those shares that have any. A share without an entry gives View, and has no end. */
export type ShareTerms = Record<string, { edit?: true; expiresAt?: string }>;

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

/** Holds ShareTerms. Events are judged by today's terms, so none is sent for a share that has ended since. */
const SHARE_TERMS: GrantColumn = {
  name: "ambit__share_terms",
  type: "jsonb",
  historyKey: "shareTerms",
  beforeEntry: (today) => today,
  afterEntry: (today) => today,
};

/** The statement's own time, so that a share ends on time even inside a long transaction such as an import. */
const NOW = raw("statement_timestamp()");
const FOREVER = raw("'infinity'");

/** Null where none of the row's shares has any terms. */
const inForce = (row: Row, moment: Sql, forEdit: Sql): Sql =>
  sql`ambit__shares_in_force(${row.grantColumn(SHARED_WITH)}, ${row.grantColumn(SHARE_TERMS)}, ${moment}, ${forEdit})`;

/** The index on the grantees finds the rows, and the terms are then tested on each. */
const namesAnyOf = (row: Row, ids: Sql, terms: Sql): Sql =>
  sql`(${row.grantColumn(SHARED_WITH)} && ${ids} and ${rowByRow(terms)})`;

function viewableAt(moment: Sql): Pick<GrantKind, "granteesSql" | "grantedToSql"> {
  return {
    granteesSql: (row) => sql`coalesce(${inForce(row, moment, FALSE)}, ${row.grantColumn(SHARED_WITH)})`,
    grantedToSql: (row, ids) =>
      namesAnyOf(
        row,
        ids,
        or(sql`${row.grantColumn(SHARE_TERMS)} is null`, sql`${inForce(row, moment, FALSE)} && ${ids}`),
      ),
  };
}

const common = {
  level: "ORGANIZATION",
  appliesTo: ({ actions }) => actions.includes("SHARE"),
  columns: [SHARED_WITH, SHARE_TERMS],
  granteeIdsFrom: () => ["userId", "organizationId", "unitIds", "teamIds"],
  isConfidential: true,
} satisfies Partial<GrantKind>;

/** A share that has no end. It opens nothing that `share` does not, but only such a share may be passed on. */
export const lastingShare: GrantKind = {
  ...common,
  ...viewableAt(FOREVER),
  name: "lastingShare",
  opens: [],
  reasonCodes: { allowing: [], denying: [] },
  explain: (facts) => (NEED_LASTING_VIEW.includes(facts.action) ? explainView(facts) : undefined),
};

/** A share that also allows editing. */
export const editShare: GrantKind = {
  ...common,
  name: "editShare",
  opens: ["EDIT"],
  granteesSql: (row) => inForce(row, NOW, TRUE),
  grantedToSql: (row, ids) => namesAnyOf(row, ids, sql`${inForce(row, NOW, TRUE)} && ${ids}`),
  reasonCodes: { allowing: ["SHARED_FOR_EDITING"], denying: ["SHARE_NEEDS_EDIT"] },
  explain({ entity, action, grantee, outcome }) {
    if (action !== "EDIT" || outcome === "lacks View") return undefined;
    const shared = `This ${entity.name} is shared for editing with ${grantee}`;
    if (outcome === "allowed") return { code: "SHARED_FOR_EDITING", message: `${shared}.` };
    const limit =
      "that counts only through a role whose Edit counts as more than None here, and lifts no level on a field";
    return { code: "SHARE_NEEDS_EDIT", message: `${shared}, but ${limit}.` };
  },
};

/** Any share that has not ended: one record, with a user, a team, a unit or the whole organization. */
export const share: GrantKind = {
  ...common,
  ...viewableAt(NOW),
  name: "share",
  opens: ["VIEW"],
  lastingKind: lastingShare.name,
  reasonCodes: { allowing: ["SHARED"], denying: ["SHARE_NEEDS_VIEW", "SHARE_GIVES_ONLY_VIEW", "SHARE_ENDS"] },
  explain(facts) {
    const { entity, action, grantee, outcome, kinds } = facts;
    if (action === "EDIT" && outcome === "lacks more" && kinds.includes(editShare.name)) return undefined;
    if (!NEED_LASTING_VIEW.includes(action)) return explainView(facts);
    if (kinds.includes(lastingShare.name) || outcome !== "lacks View") return undefined;
    const limit = "a share that ends does not count for Share or Assign";
    return { code: "SHARE_ENDS", message: `This ${entity.name} is shared with ${grantee}, but ${limit}.` };
  },
};

function explainView({ entity, action, grantee, outcome }: GrantFacts): GrantReason {
  const shared = `This ${entity.name} is shared with ${grantee}`;
  if (outcome === "allowed") return { code: "SHARED", message: `${shared}.` };
  if (outcome === "lacks View") {
    const message = `${shared}, but a share counts only through a role whose View counts as more than None here.`;
    return { code: "SHARE_NEEDS_VIEW", message };
  }
  const limit = action === "EDIT" ? "that share gives only View" : "a share gives no more than View and Edit";
  return { code: "SHARE_GIVES_ONLY_VIEW", message: `${shared}, but ${limit}, and lifts no level on a field.` };
}
