import { type Action, ACTIONS } from "../../access/grants.js";
import { raw } from "../../database/sql.js";
import type { Entity } from "../../records/entities/entity.js";
import { decodeCursor } from "../../records/paging/cursor.js";
import { type Connection, type KeyedRow, once, type PageArgs, Window } from "../../records/paging/window.js";
import type { Records } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import type { Viewer } from "../../records/viewer/viewer.js";
import { CONTEXT_KEYS, type NamedContext, sortKey } from "../contexts.js";
import { type Candidate, Candidates } from "./candidates.js";
import { tally } from "./cells.js";
import { Census } from "./census.js";
import type { Change } from "./change.js";
import { Queue, type Start } from "./queue.js";
import { ReachedUnits } from "./reached-units.js";

export interface AccessChange extends NamedContext {
  entity: string;
  field: string | null;
  action: Action;
  gained: number;
  lost: number;
}

/** The last key orders the rows of one context, which are put together outside SQL. */
const KEYS = [...CONTEXT_KEYS, sortKey("subject", raw("null"))];
const subjectKey = ({ entity, field, action }: AccessChange): string =>
  `${entity} ${field ?? ""} ${ACTIONS.indexOf(action)}`;

const SPARE_ROWS = 3;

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
  const reached = new ReachedUnits(store.db);
  const queue = new Queue(new Candidates(store, change), reached, start);
  const censuses = store.viewer.catalog.entities.map(
    (entity) => [entity, new Census(store, change, entity, reached)] as const,
  );
  for (let size = wanted, missing = wanted; ;) {
    // A few more users cost less than a second batch.
    const batch = await queue.take(size + SPARE_ROWS);
    if (batch.length === 0) return;
    const rows = await changesOf(batch, censuses);
    yield* rows;
    missing = Math.max(missing - rows.length, SPARE_ROWS);
    size = Math.ceil(size * Math.min(4, (1.2 * missing) / rows.length));
  }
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
