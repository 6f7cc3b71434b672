import { type Action, ACTIONS } from "../../../access/permissions.js";
import { allows } from "../../../access/scope.js";
import { raw } from "../../../database/sql.js";
import type { Entity } from "../../../records/entities/entity.js";
import { decodeCursor } from "../../../records/paging/cursor.js";
import { type Connection, type KeyedRow, once, type PageArgs, Window } from "../../../records/paging/window.js";
import type { Records } from "../../../records/records.js";
import type { Store } from "../../../records/store.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { CONTEXT_KEYS, type NamedContext, sortKey } from "../contexts.js";
import { candidateBatches, type Start } from "./candidates.js";
import type { Change } from "./change.js";
import { RecordCounter, type RelationshipCount, type Trees } from "./record-counter.js";
import { rulesAround } from "./rule-change.js";
import type { ScopeChange } from "./scope-changes.js";
import { UnitTree } from "./unit-tree.js";

export interface AccessChange extends NamedContext {
  entity: string;
  field: string | null;
  action: Action;
  gained: number;
  lost: number;
}

/** The last key orders the rows of one context, which are put together outside SQL. Cursors hold its name. */
const KEYS = [...CONTEXT_KEYS, sortKey("subject", raw("null"))];
const permissionKey = ({ entity, field, action }: AccessChange): string =>
  `${entity} ${field ?? ""} ${ACTIONS.indexOf(action)}`;

/**
 * Lists who would gain and lose access. Each page reads from one snapshot and counts records only for its own users.
 */
export function preview(
  records: Records,
  asker: Viewer,
  change: Change,
  { first, after }: Pick<PageArgs, "first" | "after">,
): Connection<AccessChange> {
  const window = new Window(change.name, KEYS, { first, after }, records.settings.limits);
  const [username, organizationId, permission] = after == null ? [] : decodeCursor(change.name, KEYS, after, "after");
  const start = after == null ? undefined : { username: String(username), organizationId: String(organizationId) };
  const isPassed = (row: AccessChange): boolean =>
    row.username === username && row.organizationId === organizationId && permissionKey(row) <= String(permission);
  const inSnapshot = <T>(work: (store: Store) => Promise<T>): Promise<T> =>
    records.database.transaction((db) => work(records.open(asker, db)), "snapshot");
  return {
    page: once(() =>
      inSnapshot(async (store) => {
        const rows: (AccessChange & KeyedRow)[] = [];
        for await (const row of changes(store, change, start)) {
          if (!isPassed(row)) rows.push({ ...row, k0: row.username, k1: row.organizationId, k2: permissionKey(row) });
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
        const rows = changes(store, change);
        let count = 0;
        while (!(await rows.next()).done) count++;
        return count;
      }),
    ),
  };
}

/** All rows from the context `start` on. */
async function* changes(store: Store, change: Change, start?: Start): AsyncGenerator<AccessChange> {
  const rules = await rulesAround(store, change);
  const counterOf = memoized((entity: Entity) => RecordCounter.load(store, entity, rules));
  const treesOf = memoized(async (organizationId: string): Promise<Trees> => {
    const before = await UnitTree.load(store.db, organizationId);
    return { before, after: before.after(change) };
  });
  for await (const batch of candidateBatches(store, change, start)) {
    const countsOf = memoized(async (entity: Entity) => (await counterOf(entity)).prepare(batch));
    for (const candidate of batch) {
      const rows: AccessChange[] = [];
      for (const [entity, scopes] of candidate.changes) {
        const counts = (await countsOf(entity))(candidate, await treesOf(candidate.context.organizationId));
        for (const scope of scopes) {
          const { field, action } = scope;
          const { gained, lost } = gainsAndLosses(scope, counts);
          if (gained + lost > 0) rows.push({ ...candidate.context, entity: entity.name, field, action, gained, lost });
        }
      }
      yield* rows.sort((a, b) => (permissionKey(a) < permissionKey(b) ? -1 : 1));
    }
  }
}

function gainsAndLosses(scope: ScopeChange, counts: readonly RelationshipCount[]): Record<"gained" | "lost", number> {
  const sums = { gained: 0, lost: 0 };
  for (const { before, after, count } of counts) {
    const [had, has] = [allows(scope.before, before), allows(scope.after, after)];
    if (had !== has) sums[has ? "gained" : "lost"] += count;
  }
  return sums;
}

function memoized<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as Value);
}
