import { type Action, ACTIONS } from "../../access/grants.js";
import { raw, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import { decodeCursor } from "../../records/paging/cursor.js";
import { type Connection, type KeyedRow, once, type PageArgs, Window } from "../../records/paging/window.js";
import type { Records } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import { CONTEXT_KEYS, type NamedContext, sortKey } from "../contexts.js";
import { type Candidate, Candidates } from "./candidates.js";
import { Census, tally } from "./census.js";
import type { Change } from "./change.js";

export interface AccessChange extends NamedContext {
  entity: string;
  field: string | null;
  action: Action;
  gained: number;
  lost: number;
}

type Start = readonly [username: string, organizationId: string];

/** The last key orders the rows of one context, which are put together outside SQL. */
const KEYS = [...CONTEXT_KEYS, sortKey("subject", raw("null"))];
const subjectKey = ({ entity, field, action }: AccessChange): string =>
  `${entity} ${field ?? ""} ${ACTIONS.indexOf(action)}`;

const MAX_BATCH = 4000;
const MIN_MISSING = 3;

/** Who would gain and lose what. A page counts for its own users only, and reads from one snapshot. */
export function preview(
  records: Records,
  asker: Viewer,
  change: Change,
  { first, after }: Pick<PageArgs, "first" | "after">,
): Connection<AccessChange> {
  const window = new Window(change.name, KEYS, { first, after }, records.settings.limits);
  const [username, organizationId, subject] = after == null ? [] : decodeCursor(change.name, KEYS, after, "after");
  const start = after == null ? undefined : ([String(username), String(organizationId)] as const);
  const isPassed = (row: AccessChange): boolean =>
    row.username === username && row.organizationId === organizationId && subjectKey(row) <= String(subject);
  const inSnapshot = <T>(work: (store: Store) => Promise<T>): Promise<T> =>
    records.database.transaction((db) => work(records.open(asker, db)), "snapshot");
  return {
    page: once(() =>
      inSnapshot(async (store) => {
        const rows: (AccessChange & KeyedRow)[] = [];
        for await (const row of changes(store, change, window.fetchLimit, start)) {
          if (!isPassed(row)) rows.push({ ...row, k0: row.username, k1: row.organizationId, k2: subjectKey(row) });
          if (rows.length === window.fetchLimit) break;
        }
        // A cursor comes from a row, so there is a previous page wherever one is given.
        return window.page<AccessChange & KeyedRow, AccessChange>(
          rows,
          (row) => row,
          () => Promise.resolve(true),
        );
      }),
    ),
    totalCount: once(() =>
      inSnapshot(async (store) => {
        const rows = changes(store, change, Infinity);
        let count = 0;
        while (!(await rows.next()).done) count++;
        return count;
      }),
    ),
  };
}

/** All rows from the context `start` on. It counts for as many users as `wanted` rows may take, and more as it must. */
async function* changes(store: Store, change: Change, wanted: number, start?: Start): AsyncGenerator<AccessChange> {
  const candidates = new Candidates(store, change);
  const censuses = store.viewer.catalog.entities.map((entity) => [entity, new Census(store, change, entity)] as const);
  let where = start ? from(start, ">=") : TRUE;
  for (let size = wanted, missing = wanted; ;) {
    const limit = Math.min(size + 1, MAX_BATCH);
    const read = await candidates.read(where, limit);
    const batch = read.slice(0, enoughFor(read, size));
    const rows = await changesOf(batch, censuses);
    yield* rows;
    const last = batch.at(-1);
    if (!last || (batch.length === read.length && read.length < limit)) return;
    where = from([last.username, last.organizationId], ">");
    // One user too many may mean counting a whole division, so the next batch aims only a little beyond the page.
    missing = Math.max(missing - rows.length, MIN_MISSING);
    size = Math.ceil(size * Math.min(4, (1.2 * missing) / rows.length));
  }
}

/** The first condition lets the index on usernames start there. */
const from = ([username, organizationId]: Start, operator: ">" | ">="): Sql =>
  sql`u.username >= ${username} and (u.username, o.id) ${raw(operator)} (${username}, ${uuid(organizationId)})`;

/** How many candidates it takes to make so many rows, if all that may change does. The first may be used up. */
function enoughFor(candidates: readonly Candidate[], rows: number): number {
  let possible = 0;
  const last = candidates.findIndex(
    ({ subjects }, index) => index > 0 && (possible += [...subjects.values()].flat().length) >= rows,
  );
  return last < 0 ? candidates.length : last + 1;
}

async function changesOf(
  batch: readonly Candidate[],
  censuses: readonly (readonly [Entity, Census])[],
): Promise<AccessChange[]> {
  const rows = new Map(batch.map((candidate): [Candidate, AccessChange[]] => [candidate, []]));
  for (const [entity, census] of censuses) {
    const concerned = batch.filter(({ subjects }) => subjects.has(entity));
    if (concerned.length === 0) continue;
    for (const [candidate, cells] of await census.cells(concerned)) {
      const { userId, username, organizationId, organizationName, subjects } = candidate;
      for (const subject of subjects.get(entity) ?? []) {
        const { gained, lost } = tally(subject, cells);
        if (gained === 0 && lost === 0) continue;
        const { field, action } = subject;
        const row = {
          userId,
          username,
          organizationId,
          organizationName,
          entity: entity.name,
          field,
          action,
          gained,
          lost,
        };
        rows.get(candidate)?.push(row);
      }
    }
  }
  return [...rows.values()].flatMap((own) => own.sort((a, b) => (subjectKey(a) < subjectKey(b) ? -1 : 1)));
}
