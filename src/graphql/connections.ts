import { ArgsType, type ClassType, Field, Int } from "type-graphql";
import type { Connection, Page, PageArgs } from "../records/paging/window.js";
import { COUNT, CURSOR, MORE } from "../records/sql/projection.js";
import { type InputSpec, objectType, type OutputSpec, type TypeThunk } from "./declare.js";

const PAGING = {
  first: "How many to take from the start: 50 by default, and 500 at most unless the server is set otherwise.",
  after: "Only what comes after this cursor.",
  last: "How many to take from the end, in place of `first`.",
  before: "Only what comes before this cursor.",
};

export const PAGE_ARGS: readonly InputSpec[] = Object.entries(PAGING).map(([name, description]) => ({
  name,
  description,
  nullable: true,
  type: () => (name === "first" || name === "last" ? Int : String),
}));

@ArgsType()
export class ConnectionArgs implements PageArgs {
  @Field(() => Int, { nullable: true, description: PAGING.first })
  first?: number | null;

  @Field(() => String, { nullable: true, description: PAGING.after })
  after?: string | null;

  @Field(() => Int, { nullable: true, description: PAGING.last })
  last?: number | null;

  @Field(() => String, { nullable: true, description: PAGING.before })
  before?: string | null;
}

const PageInfo = objectType<Page<unknown>>("PageInfo", "Where a page stands in its list.", [
  { name: "hasNextPage", type: () => Boolean, needs: MORE, description: "Whether anything follows this page." },
  {
    name: "hasPreviousPage",
    type: () => Boolean,
    needs: MORE,
    description: "Whether anything comes before this page.",
  },
  {
    name: "startCursor",
    type: () => String,
    nullable: true,
    description: "The cursor of the first entry, to pass as `before`. Null on an empty page.",
    needs: CURSOR,
    read: (page) => (page.nodes.length > 0 ? page.cursorAt(0) : null),
  },
  {
    name: "endCursor",
    type: () => String,
    nullable: true,
    description: "The cursor of the last entry, to pass as `after`. Null on an empty page.",
    needs: CURSOR,
    read: (page) => (page.nodes.length > 0 ? page.cursorAt(page.nodes.length - 1) : null),
  },
]);

/** `<name>Connection` and `<name>Edge`, resolved from a Connection. Call it once for each name. */
export function connectionType(name: string, node: () => ClassType, extra: readonly OutputSpec[] = []): ClassType {
  const rule = "through the store";
  const edge = objectType(`${name}Edge`, `An entry in a list of ${name}.`, [
    {
      name: "cursor",
      type: () => String,
      needs: CURSOR,
      description: "Its place in the list, to pass as `after` or `before`.",
    },
    { name: "node", type: node, rule, description: "The entry itself." },
  ]);
  const nodes: TypeThunk = () => [node()];
  const fields: OutputSpec<Connection<unknown>>[] = [
    {
      name: "edges",
      type: () => [edge],
      description: "The page's entries with their cursors.",
      read: async (connection) => {
        const page = await connection.page();
        return page.nodes.map((entry, index) => ({ node: entry, cursor: () => page.cursorAt(index) }));
      },
    },
    {
      name: "nodes",
      type: nodes,
      rule,
      description: "The page's entries.",
      read: async (connection) => (await connection.page()).nodes,
    },
    {
      name: "pageInfo",
      type: () => PageInfo,
      description: "Where the page stands in the list.",
      read: (connection) => connection.page(),
    },
    {
      name: "totalCount",
      type: () => Int,
      description: "How many entries the viewer may see on all pages together.",
      needs: COUNT,
      read: (connection) => connection.totalCount(),
    },
  ];
  return objectType<never>(`${name}Connection`, `A page of a list of ${name}.`, [...fields, ...extra]);
}
