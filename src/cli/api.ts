/** Sends GraphQL operations to a server with one token. */
export interface Api {
  graphql<Data>(query: string, variables?: Record<string, unknown>): Promise<Data>;
}

export interface Refusal {
  message: string;
  code?: string;
  field?: string;
}

/** The server's error, or undefined if `error` is something else, such as a failure to connect. */
export function refusalOf(error: unknown): Refusal | undefined {
  if (!(error instanceof Error && "extensions" in error)) return undefined;
  return { ...(error.extensions as Omit<Refusal, "message">), message: error.message };
}

interface Page<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export const PAGE_INFO = "pageInfo { hasNextPage endCursor }";
const LARGEST_PAGE = 500;

/** Every node of a connection. The query takes `$first` and `$after`, and calls the connection `page`. */
export async function* allNodes<Node>(api: Api, query: string, variables: object = {}): AsyncGenerator<Node> {
  let first = LARGEST_PAGE;
  let after: string | null = null;
  for (;;) {
    let page: Page<Node>;
    try {
      ({ page } = await api.graphql<{ page: Page<Node> }>(query, { ...variables, first, after }));
    } catch (error) {
      // The server may be configured with a smaller maximum page size.
      if (refusalOf(error)?.code !== "LIMIT_EXCEEDED" || first === 1) throw error;
      first = Math.ceil(first / 5);
      continue;
    }
    yield* page.nodes;
    if (!page.pageInfo.hasNextPage) return;
    after = page.pageInfo.endCursor;
  }
}
