import { useQuery } from "@tanstack/react-query";
import { operation, request } from "../../api/client.js";
import { useToken } from "../../api/token.js";
import { inWords } from "../../components/words.js";
import { type AccessCauseKind, DirectoryTitlesDocument } from "../../generated/graphql.js";
import { directoryPath, recordPath } from "../paths.js";
import { type Catalog, type Entity, type Field, useEntity } from "./entity.js";
import { listField, type Values, valuesOf, valuesSelection } from "./operations.js";

export interface Titled {
  title: string;
  /** Its page, if it has one. */
  to?: string;
  /** Set for users, teams, units, roles and organizations. */
  kind?: AccessCauseKind;
}

/** By id. A record that is hidden or deleted has no entry. */
export type Titles = Record<string, Titled>;

/** A record to look up. Without an entity, it is a user, a team, a unit, a role or an organization. */
export interface Reference {
  id: string;
  entity?: string | null;
}

/** The most that the server lists at once, unless it is set otherwise. */
const BATCH_SIZE = 500;

export const titleFieldsOf = ({ fields, titleFields }: Entity): Field[] =>
  titleFields.flatMap((name) => fields.filter((field) => field.name === name));

export function titleOf(entity: Entity, values: Values): string {
  const parts = titleFieldsOf(entity).flatMap(({ name, type }) => (type === "REFERENCE" ? [] : (values[name] ?? [])));
  return parts.join(" ") || inWords(entity.name);
}

export const referencesIn = (fields: readonly Field[], values: Values): Reference[] =>
  fields.flatMap(({ name, target }) => {
    const id = values[name];
    return target && typeof id === "string" ? { id, entity: target } : [];
  });

/** Takes one request for each entity, however many references there are. */
export async function fetchTitles(catalog: Catalog, references: Reference[], signal?: AbortSignal): Promise<Titles> {
  const byEntity = new Map<Entity | undefined, Set<string>>();
  for (const { id, entity: name } of references) {
    const entity = catalog.get(name ?? "");
    const key = entity?.isDirectory ? undefined : entity;
    byEntity.set(key, (byEntity.get(key) ?? new Set<string>()).add(id));
  }
  const requests = [...byEntity].flatMap(([entity, ids]) =>
    Array.from({ length: Math.ceil(ids.size / BATCH_SIZE) }, (_, index) => {
      const batch = [...ids].slice(index * BATCH_SIZE, (index + 1) * BATCH_SIZE);
      return entity ? recordTitles(entity, batch, signal) : directoryTitles(batch, signal);
    }),
  );
  return Object.fromEntries((await Promise.all(requests)).flat());
}

async function recordTitles(entity: Entity, ids: string[], signal?: AbortSignal): Promise<[string, Titled][]> {
  const fields = titleFieldsOf(entity);
  const query = operation<{ found: { nodes: { id: string }[] } }>(`query RecordTitles($ids: [ID!]!, $first: Int) {
    found: ${listField(entity, "filter: { id: { in: $ids } }, first: $first")} {
      nodes { id ${valuesSelection(entity, fields)} }
    }
  }`);
  const { found } = await request(query, { ids, first: ids.length }, { signal });
  return found.nodes.map((node) => [
    node.id,
    { title: titleOf(entity, valuesOf(entity, fields, node)), to: recordPath(entity.name, node.id) },
  ]);
}

async function directoryTitles(ids: string[], signal?: AbortSignal): Promise<[string, Titled][]> {
  const lists = await request(DirectoryTitlesDocument, { ids, first: ids.length }, { signal });
  return (["USER", "TEAM", "BUSINESS_UNIT", "ORGANIZATION", "ROLE"] as const).flatMap((kind) =>
    lists[kind].nodes.map((node): [string, Titled] => [
      node.id,
      { title: ("fullName" in node && node.fullName) || node.name, to: directoryPath(kind, node.id), kind },
    ]),
  );
}

/** Undefined while they load. */
export function useTitles(references: Reference[]): Titles | undefined {
  const { catalog } = useEntity();
  const { data, isError } = useQuery({
    queryKey: ["titles", references, useToken()],
    queryFn: ({ signal }) => fetchTitles(catalog, references, signal),
  });
  return data ?? (isError ? {} : undefined);
}
