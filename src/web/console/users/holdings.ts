import { operation, request } from "../api/client.js";
import { OrganizationNamesDocument, OwnedEntitiesDocument, type OwnedEntitiesQuery } from "../generated/graphql.js";

/** What one user owns in one organization, as far as the viewer may view it. */
export interface Holding {
  organizationId: string;
  organizationName: string;
  counts: { entity: string; count: number }[];
}

type Entity = OwnedEntitiesQuery["entities"][number];

/** Well within the server's limit on the aliases of one operation. */
const LISTS_PER_REQUEST = 40;

/**
 * People also own records in organizations that they have left, so their memberships do not say where to look. Each
 * round asks every entity for one record outside the organizations found so far.
 */
export async function loadHoldings(userId: string): Promise<Holding[]> {
  const { entities } = await request(OwnedEntitiesDocument);
  let remaining = entities.filter(({ ownershipType, parent }) => ownershipType === "USER" && !parent);
  const found = new Map<string, Holding["counts"]>();
  while (remaining.length > 0) {
    const elsewhere = await askEach<{ nodes: { organizationId: string }[] }>(
      remaining,
      "not: { organizationId: { in: $organizationIds } }",
      "nodes { organizationId }",
      { userId, organizationIds: [...found.keys()] },
    );
    remaining = remaining.filter((_, index) => elsewhere[index]?.nodes.length);
    for (const id of new Set(elsewhere.flatMap(({ nodes }) => nodes.map(({ organizationId }) => organizationId)))) {
      const totals = await askEach<{ totalCount: number }>(
        remaining,
        "organizationId: { in: $organizationIds }",
        "totalCount",
        { userId, organizationIds: [id] },
      );
      const counts = remaining.map(({ name }, index) => ({ entity: name, count: totals[index]?.totalCount ?? 0 }));
      found.set(
        id,
        counts.filter(({ count }) => count > 0),
      );
    }
  }
  const { nodes: named } = (await request(OrganizationNamesDocument, { ids: [...found.keys()] })).organizations;
  return [...found]
    .map(([organizationId, counts]) => ({
      organizationId,
      organizationName: named.find(({ id }) => id === organizationId)?.name ?? "a hidden organization",
      counts,
    }))
    .filter(({ counts }) => counts.length > 0)
    .sort((one, other) => one.organizationName.localeCompare(other.organizationName));
}

/** Asks each entity's list the same question about the user's records. The answers are in the entities' order. */
async function askEach<Answer>(
  entities: Entity[],
  condition: string,
  selection: string,
  variables: { userId: string; organizationIds: string[] },
): Promise<Answer[]> {
  const answers: Answer[] = [];
  const common = `filter: { ownerId: { eq: $userId }, ${condition} }, first: 1`;
  for (let start = 0; start < entities.length; start += LISTS_PER_REQUEST) {
    const lists = entities.slice(start, start + LISTS_PER_REQUEST).map(({ name, plural, isCustom }, index) => {
      const list = isCustom ? `customRecords(entity: "${name}", ${common})` : `${plural}(${common})`;
      return `list${index}: ${list} { ${selection} }`;
    });
    const text = `query Holdings($userId: ID!, $organizationIds: [ID!]!) { ${lists.join(" ")} }`;
    answers.push(...Object.values(await request(operation<Record<string, Answer>>(text), variables)));
  }
  return answers;
}
