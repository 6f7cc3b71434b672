import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { type ApiError, operation, request } from "../../api/client.js";
import { useToken } from "../../api/token.js";
import type { ListVariables, PageInfo } from "../../components/list-controls.js";
import {
  PagingFragmentDoc,
  type RecordBasicsFragment,
  RecordBasicsFragmentDoc,
  type RecordShareFragment,
  RecordShareFragmentDoc,
  type RecordStepFragment,
  RecordStepFragmentDoc,
} from "../../generated/graphql.js";
import { type Catalog, type Entity, type Field, useEntity } from "./entity.js";
import { listField, typeName, type Values, valuesOf, valuesSelection } from "./operations.js";
import { fetchTitles, referencesIn, titleFieldsOf, titleOf, type Titles } from "./titles.js";

type Node = RecordBasicsFragment & { workflows?: RecordStepFragment[]; shares?: RecordShareFragment[] };

/** A record of any entity, in one shape. */
export interface Row extends Pick<RecordBasicsFragment, keyof RecordBasicsFragment> {
  title: string;
  values: Values;
  /** Of the records that its values refer to. */
  titles: Titles;
  workflows: RecordStepFragment[];
  /** Read only for a single record. */
  shares: RecordShareFragment[];
}

export interface RowPage {
  rows: Row[];
  totalCount: number;
  pageInfo: PageInfo;
}

export interface ListArguments extends ListVariables {
  filter?: object;
  orderBy?: object[];
}

function selectionOf(entity: Entity, fields: readonly Field[]): { selection: string; fragments: string } {
  const hasSteps = entity.workflows.length > 0;
  return {
    selection: `...RecordBasics ${valuesSelection(entity, fields)} ${hasSteps ? "workflows { ...RecordStep }" : ""}`,
    fragments: [RecordBasicsFragmentDoc, ...(hasSteps ? [RecordStepFragmentDoc] : [])].join("\n"),
  };
}

async function rowsOf(
  { entity, catalog, fields }: { entity: Entity; catalog: Catalog; fields: readonly Field[] },
  nodes: Node[],
  signal: AbortSignal,
): Promise<Row[]> {
  const found = nodes.map((node) => ({ ...node, values: valuesOf(entity, fields, node) }));
  const references = found.flatMap(({ values }) => referencesIn(fields, values));
  const titles = await fetchTitles(catalog, references, signal);
  return found.map((row) => ({ workflows: [], shares: [], ...row, titles, title: titleOf(entity, row.values) }));
}

/** One page of a list, with the title and the `shown` fields. The last page stays on the screen while the next loads. */
export function useRows(
  entity: Entity,
  shown: readonly Field[],
  args: ListArguments,
): UseQueryResult<RowPage, ApiError> {
  const { catalog } = useEntity();
  const fields = [...new Set([...titleFieldsOf(entity), ...shown])];
  const { selection, fragments } = selectionOf(entity, fields);
  const type = typeName(entity);
  const passed = ["filter", "search", "orderBy", "first", "after", "last", "before"].map((name) => `${name}: $${name}`);
  const query = operation<{ list: Omit<RowPage, "rows"> & { nodes: Node[] } }, ListArguments>(`
    query RecordList($filter: ${type}Filter, $search: String, $orderBy: [${type}Order!],
        $first: Int, $after: String, $last: Int, $before: String) {
      list: ${listField(entity, passed.join(", "))} { totalCount pageInfo { ...Paging } nodes { ${selection} } }
    } ${fragments} ${PagingFragmentDoc.toString()}`);
  return useQuery<RowPage, ApiError>({
    queryKey: [query.toString(), fields.map(({ name }) => name), args, useToken()],
    async queryFn({ signal }) {
      const { nodes, ...page } = (await request(query, args, { signal })).list;
      return { ...page, rows: await rowsOf({ entity, catalog, fields }, nodes, signal) };
    },
    placeholderData: keepPreviousData,
  });
}

/** Null if there is no such record of this entity, or if the viewer may not view it. */
export function useRow(id: string): UseQueryResult<Row | null, ApiError> {
  const { entity, catalog } = useEntity();
  const { fields } = entity;
  const { selection, fragments } = selectionOf(entity, fields);
  const hasShares = entity.actions.includes("SHARE");
  const query = operation<{ node: (Node & { entity?: string }) | null }>(`
    query OneRecord($id: ID!) {
      node(id: $id) { ... on ${typeName(entity)} { entity ${selection} ${hasShares ? "shares { ...RecordShare }" : ""} } }
    } ${fragments} ${hasShares ? RecordShareFragmentDoc.toString() : ""}`);
  return useQuery<Row | null, ApiError>({
    queryKey: [query.toString(), entity.name, id, useToken()],
    async queryFn({ signal }) {
      const { node } = await request(query, { id }, { signal });
      const [row = null] = await rowsOf(
        { entity, catalog, fields },
        node?.entity === entity.name ? [node] : [],
        signal,
      );
      return row;
    },
  });
}
