import { allNodes, type Api, PAGE_INFO, refusalOf } from "../../api.js";
import type { GranteeSpec, RuleSpec } from "../rule-spec.js";
import type { NamedOrganization } from "./load.js";

export interface ServerRule extends RuleSpec {
  id: string;
  version: number;
  organizationId: string;
  granteeId: string;
}

interface RuleNode extends Omit<ServerRule, "organization" | "to" | "allowsEdit"> {
  actions: string[];
  granteeName: string;
  grantee: { __typename: string; username?: string } | null;
}

/**
 * Runs `ask` with the name of a query that Ambit gained after its first release. If an adopter uses that name, Ambit's
 * query has the prefix `ambit`, and the server refuses the first attempt.
 */
export async function underFreeName<Result>(name: string, ask: (name: string) => Promise<Result>): Promise<Result> {
  try {
    return await ask(name);
  } catch (error) {
    if (refusalOf(error)?.code !== "GRAPHQL_VALIDATION_FAILED") throw error;
    return ask(`ambit${name.charAt(0).toUpperCase()}${name.slice(1)}`);
  }
}

/** The rules that the caller may list, oldest first. A grantee whose name would not identify it is given by its id. */
export async function loadRules(api: Api, organizations: readonly NamedOrganization[]): Promise<ServerRule[]> {
  const nodes = await underFreeName("sharingRules", async (list) => {
    const query = `query ($first: Int, $after: String) {
      page: ${list}(first: $first, after: $after) {
        nodes {
          id version name entity organizationId filter actions expiresAt
          granteeId granteeName grantee { __typename ... on User { username } }
        }
        ${PAGE_INFO}
      }
    }`;
    const all: RuleNode[] = [];
    for await (const node of allNodes<RuleNode>(api, query)) all.push(node);
    return all;
  });
  const rules: ServerRule[] = [];
  const grantees = new Map<string, GranteeSpec>();
  for (const node of nodes) {
    // Without View on an organization, the caller can neither name it in a file nor save a rule in it.
    const organization = organizations.find(({ id }) => id === node.organizationId)?.name;
    if (organization === undefined) continue;
    const to = grantees.get(node.granteeId) ?? (await granteeOf(api, node));
    grantees.set(node.granteeId, to);
    rules.push({ ...node, organization, to, allowsEdit: node.actions.includes("EDIT") });
  }
  return rules;
}

async function granteeOf(
  api: Api,
  { granteeId, granteeName, grantee, organizationId }: RuleNode,
): Promise<GranteeSpec> {
  if (granteeId === organizationId) return "organization";
  if (grantee?.username) return { kind: "user", name: grantee.username };
  const named = { kind: grantee?.__typename === "BusinessUnit" ? "businessUnit" : "team", name: granteeName } as const;
  const isClear = grantee !== null && (await findGrantees(api, named, organizationId)).length === 1;
  return isClear ? named : { kind: "id", name: granteeId };
}

/** The ids of the viewable grantees that fit. Two are enough to tell that a name is ambiguous. */
export async function findGrantees(api: Api, to: GranteeSpec, organizationId: string): Promise<string[]> {
  if (to === "organization") return [organizationId];
  if (to.kind === "id") return [to.name];
  const find = async (variables: string, list: string, selection = ""): Promise<string[]> => {
    const query = `query ($name: String, ${variables}) { found: ${list} { nodes { id ${selection} } } }`;
    const { found } = await api.graphql<{ found: { nodes: { id: string }[] } }>(query, {
      name: to.name,
      organizationId,
    });
    return found.nodes.map(({ id }) => id);
  };
  if (to.kind === "user") return find("", "users(filter: { username: { eq: $name } })");
  const args = "(first: 2, filter: { name: { eq: $name }, organizationId: { eq: $organizationId } })";
  if (to.kind === "businessUnit") return find("$organizationId: ID", `businessUnits${args}`);
  // Asking for the members makes the server refuse this if `teams` lists an adopter's own entity.
  return underFreeName("teams", (list) =>
    find("$organizationId: ID", list + args, "members @skip(if: true) { username }"),
  );
}
