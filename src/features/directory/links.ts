import { identifier, sql, uuid } from "../../database/sql.js";
import { badInput } from "../../errors.js";
import type { Link } from "../../records/entities/entity.js";
import type { Store } from "../../records/store.js";

/** A change to one record's list of references, such as a user's roles or a team's members. */
export interface LinkChange {
  link: Link;
  before: string[];
  added: string[];
  removed: string[];
}

export const after = ({ before, added, removed }: LinkChange): string[] =>
  [...before, ...added].filter((id) => !removed.includes(id));

export const touched = ({ added, removed }: LinkChange): string[] => [...added, ...removed];

/** Works out what an input changes. `wanted` replaces the entries that the viewer can see, and the others stay. */
export async function difference(
  store: Store,
  recordId: string,
  link: Link,
  wanted: readonly string[] | null | undefined,
): Promise<LinkChange> {
  if (wanted === null) throw badInput(link.inputName, `${link.inputName} cannot be null. An empty list clears it.`);
  const rows = await store.db.query<{ id: string }>(
    sql`select ${identifier(link.to)} as id from ${identifier(link.table)}
      where ${identifier(link.from)} = ${uuid(recordId)} order by 1`,
    { prepare: true },
  );
  const before = rows.map(({ id }) => id);
  if (wanted === undefined) return { link, before, added: [], removed: [] };
  await Promise.all(wanted.map((id) => store.require(id, store.viewer.catalog.targetOf(link), link.inputName)));
  const dropped = await Promise.all(before.filter((id) => !wanted.includes(id)).map((id) => store.find(id)));
  const added = [...new Set(wanted)].filter((id) => !before.includes(id));
  return { link, before, added, removed: dropped.flatMap((record) => record?.id ?? []) };
}
