import { expect, vi } from "vitest";
import { Context } from "../../src/graphql/context.js";

/** The answer, and how near each of its queries came to the limit on size, which a viewer could find out by trying. */
export async function withRoomLeft<T>(ask: () => Promise<T>) {
  // Each query calls this, and no event of an open subscription does.
  const queries = vi.spyOn(Context.prototype, "allowReplicas");
  try {
    const answer = await ask();
    const roomLeft = [...new Set(queries.mock.contexts as Context[])].map(({ budget }) => budget["left"]);
    expect(roomLeft).not.toEqual([]);
    return { answer, roomLeft };
  } finally {
    queries.mockRestore();
  }
}
