import type { Queryable } from "../src/database/database.js";
import { sql } from "../src/database/sql.js";
import { DEMO_PASSWORD } from "./demo/index.js";

export interface GraphiqlTab {
  query: string;
  variables?: string;
}

const logIn = (name: string, username: string, password: string): string => `mutation ${name} {
  login(username: "${username}", password: "${password}") {
    token
    viewer {
      user { username roles { name } }
      organization { name }
      organizations { id name }
    }
  }
}`;

const listAccounts = (name: string): string => `query ${name} {
  accounts(orderBy: { field: NAME }) {
    totalCount
    nodes {
      name
      ownerName
      annualRevenue
      access { hiddenFields }
    }
  }
}`;

/** Wraps the comment to the editor's width. */
const tab = (comment: string, operation: string): GraphiqlTab => ({
  query: `${comment.replace(/(.{1,48})(?: |$)/g, "# $1\n")}${operation}\n`,
});

export const PLAIN_TABS: GraphiqlTab[] = [
  tab(
    "Put in the password, and run this with Ctrl-Enter. The other tabs then use the token.",
    logIn("LogIn", "admin", ""),
  ),
  tab("What you may view, and nothing else.", listAccounts("Accounts")),
];

/** The tabs hold real ids, so that they run as they stand. */
export async function demoTabs(db: Queryable): Promise<GraphiqlTab[]> {
  const rows = await db.query<{ name: string; id: string }>(sql`
    select name, id from organizations where name = 'Second'
    union all select name, id from accounts where name in ('Birchwood Foods', 'Dunmore Clinics')
    union all select username, id from users where username = 'john'
    union all select name, id from business_units where name in ('Main Unit', 'Second Unit')`);
  const idOf = (name: string): string => rows.find((row) => row.name === name)?.id ?? "";
  return [
    tab(
      "Run the tabs from left to right, each with Ctrl-Enter. The token is carried over for you.",
      logIn("LogInAsJohn", "john", DEMO_PASSWORD),
    ),
    tab(
      "John sees his unit's accounts, and revenue only on his own. Others see more, or less.",
      listAccounts("Accounts"),
    ),
    tab(
      "Why is the revenue of Birchwood Foods hidden? Anyone may ask about themselves.",
      `query Why {
  explainAccess(recordId: "${idOf("Birchwood Foods")}", action: VIEW, field: "annualRevenue") {
    allowed
    requiredLevel
    reasons { code message }
  }
}`,
    ),
    tab(
      "The same user, in another organization.",
      `mutation Switch {
  switchOrganization(organizationId: "${idOf("Second")}") {
    token
    viewer {
      organization { name }
      settings { locale timeZone }
    }
  }
}`,
    ),
    tab("The same query, another answer.", listAccounts("AccountsAgain")),
    tab(
      "Mary is a manager. Log in as her, then run Accounts again. Also try mike, robert, mark and grace.",
      logIn("LogInAsMary", "mary", DEMO_PASSWORD),
    ),
    tab(
      "Sharing, workflows and a custom entity.",
      `query Pipeline {
  accounts { nodes { name shares { granteeName } } }
  opportunities {
    aggregates { amount { sum } }
    nodes { name amount workflows { step availableTransitions } }
  }
  customRecords(entity: "Contract") { nodes { values } }
}`,
    ),
    tab("Grace is an auditor: she may ask about others.", logIn("LogInAsGrace", "grace", DEMO_PASSWORD)),
    tab(
      "Run this as Grace. Why can't John see Dunmore Clinics, who can, and what if he moved to Second Unit? Nothing is saved.",
      `query WhyWhoWhatIf(
  $dunmoreClinics: ID! = "${idOf("Dunmore Clinics")}"
  $john: ID! = "${idOf("john")}"
  $second: ID! = "${idOf("Second")}"
  $units: [ID!] = ["${idOf("Main Unit")}", "${idOf("Second Unit")}"]
) {
  explainAccess(recordId: $dunmoreClinics, action: VIEW, userId: $john, organizationId: $second) {
    allowed
    requiredLevel
    reasons { code message }
  }
  whoCanAccess(recordId: $dunmoreClinics, action: VIEW) {
    nodes { username organizationName }
  }
  previewUserChange(userId: $john, input: { businessUnitIds: $units }) {
    nodes { username organizationName entity field action gained lost }
  }
}`,
    ),
  ];
}
