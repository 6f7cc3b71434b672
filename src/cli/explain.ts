import { Command } from "commander";
import { type Action, ACTIONS } from "../access/permissions.js";
import { inWords } from "../access/levels.js";
import type { Explanation } from "../features/access-inspection/explain/explain.js";
import { isId } from "../records/ids.js";
import { printable } from "./text.js";
import { ApiClient, type ApiOptions, withApiOptions } from "./api-client.js";

interface Options extends ApiOptions {
  field?: string;
  user?: string;
  organization?: string;
  json?: boolean;
}

const EXPLAIN = `query ($recordId: ID!, $action: Action!, $field: String, $userId: ID, $organizationId: ID) {
  explainAccess(recordId: $recordId, action: $action, field: $field, userId: $userId, organizationId: $organizationId) {
    allowed requiredLevel userId username organizationId organizationName
    reasons { code message roleName level }
  }
}`;

export function explainCommands(): Command[] {
  const command = new Command("explain")
    .description("Say whether a user may do something with a record, and why.")
    .argument("<record>", "the record's id")
    .argument("[action]", `one of: ${ACTIONS.join(", ").toLowerCase()}`, "view")
    .option("--field <name>", "ask about one field of the record")
    .option("--user <user>", "a username or id (default: you); another user takes INSPECT_ACCESS")
    .option("--organization <organization>", "a name or id: where the user is logged in (default: where you are)")
    .option("--json", "print the answer as JSON");
  return [withApiOptions(command).action(explain)];
}

async function explain(recordId: string, actionName: string, options: Options): Promise<void> {
  const action = ACTIONS.find((name) => name === actionName.toUpperCase());
  if (!action) {
    throw new Error(
      `There is no action ${JSON.stringify(actionName)}. Use one of: ${ACTIONS.join(", ").toLowerCase()}.`,
    );
  }
  const client = new ApiClient(options);
  const { explainAccess } = await client.graphql<{ explainAccess: Explanation }>(EXPLAIN, {
    recordId,
    action,
    field: options.field,
    userId: await idOf(client, "user", "username", options.user),
    organizationId: await idOf(client, "organization", "name", options.organization),
  });
  const lines = options.json
    ? JSON.stringify(explainAccess, null, 2).split("\n")
    : inLines(explainAccess, action, options.field);
  console.log(lines.map(printable).join("\n"));
}

/**
 * The id of a user or organization that is given by id or name. Names are unique in any letter case, and the exact name
 * sorts first among those that start with it, so the first page is enough.
 */
async function idOf(client: ApiClient, kind: string, field: string, given?: string): Promise<string | undefined> {
  const wanted = given?.toLowerCase();
  if (wanted === undefined || isId(given)) return given;
  const { found } = await client.graphql<{ found: { nodes: { id: string; name: string }[] } }>(
    `query ($name: String!) {
      found: ${kind}s(filter: { ${field}: { startsWith: $name } }, orderBy: { field: ${field.toUpperCase()} }) {
        nodes { id name: ${field} }
      }
    }`,
    { name: given },
  );
  const match = found.nodes.find(({ name }) => name.toLowerCase() === wanted);
  if (!match) throw new Error(`There is no ${kind} named ${JSON.stringify(given)}, or you may not view it.`);
  return match.id;
}

function inLines(
  { allowed, username, organizationName, reasons }: Explanation,
  action: Action,
  field?: string,
): string[] {
  const what = `${inWords(action).toLowerCase()} ${field === undefined ? "" : `${field} of `}this record`;
  const width = Math.max(...reasons.map(({ code }) => code.length));
  return [
    `${allowed ? "Allowed" : "Denied"}: in ${organizationName}, ${username} ${allowed ? "may" : "may not"} ${what}.`,
    ...reasons.map(({ code, message }) => `  ${code.padEnd(width)}  ${message}`),
  ];
}
