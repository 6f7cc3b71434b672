// The export `ambit/client`: settings for the caches of GraphQL clients. It runs in browsers, so it imports nothing.
// Whatever stands here must keep working in every later release.

/** What the settings need to know of a server's schema. It is plain JSON, so it can be saved when an app is built. */
export interface SchemaTypes {
  /** The members of each interface and union. */
  possibleTypes: Record<string, string[]>;
  /** The object types that have no `id`. */
  withoutId: string[];
}

export interface ApolloCacheSettings {
  possibleTypes: Record<string, string[]>;
  typePolicies: Record<string, { merge: true }>;
}

export interface RelayEnvironmentSettings {
  getDataID: (value: { readonly [field: string]: unknown }, typeName: string) => string | undefined;
}

interface Introspection {
  queryType: { name: string };
  mutationType: { name: string };
  subscriptionType: { name: string };
  types: { name: string; kind: string; fields: { name: string }[] | null; possibleTypes: { name: string }[] | null }[];
}

const QUERY = `query SchemaTypes {
  __schema {
    queryType { name }
    mutationType { name }
    subscriptionType { name }
    types { name kind fields(includeDeprecated: true) { name } possibleTypes { name } }
  }
}`;

/**
 * Asks the server at `url`, such as `https://crm.example.com/graphql`, so its declared entities are included. It needs
 * a token in `headers` only to include entities that were defined at run time.
 */
export async function fetchSchemaTypes(url: string | URL, headers: Record<string, string> = {}): Promise<SchemaTypes> {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify({ query: QUERY }),
  });
  const answer = (await response.json().catch(() => null)) as {
    data?: { __schema?: Introspection };
    errors?: { message: string }[];
  } | null;
  const schema = answer?.data?.__schema;
  if (!schema) {
    const reason = answer?.errors?.[0]?.message ?? `It answered with status ${response.status}.`;
    throw new Error(`Cannot read the schema from ${String(url)}. ${reason}`);
  }

  const roots = [schema.queryType.name, schema.mutationType.name, schema.subscriptionType.name];
  const types: SchemaTypes = { possibleTypes: {}, withoutId: [] };
  for (const { name, kind, fields, possibleTypes } of schema.types) {
    if (name.startsWith("__") || roots.includes(name)) continue;
    if (possibleTypes) types.possibleTypes[name] = possibleTypes.map((member) => member.name);
    if (kind === "OBJECT" && !fields?.some((field) => field.name === "id")) types.withoutId.push(name);
  }
  return types;
}

/**
 * For `new InMemoryCache(...)`. Without `possibleTypes`, a fragment on an interface matches nothing. Without `merge`,
 * two queries that select different parts of `viewer` or of a record's `access` drop each other's from the cache.
 */
export function apolloCacheSettings({ possibleTypes, withoutId }: SchemaTypes): ApolloCacheSettings {
  return { possibleTypes, typePolicies: Object.fromEntries(withoutId.map((name) => [name, { merge: true }])) };
}

/**
 * For `new Environment(...)`. Relay takes any two objects with the same `id` for one, but a payload and an
 * `OwnerChoice` have the id of their record. So only a `Node` is stored under its bare id.
 */
export function relayEnvironmentSettings({ possibleTypes }: SchemaTypes): RelayEnvironmentSettings {
  const nodes = new Set(possibleTypes.Node);
  return {
    getDataID({ id }, typeName) {
      if (typeof id !== "string") return undefined;
      return nodes.has(typeName) ? id : `${typeName}:${id}`;
    },
  };
}
