import type { Action } from "../../access/permissions.js";
import { inWords } from "../../access/levels.js";
import { type Queryable, sendWithNext } from "../../database/database.js";
import { conflict, forbidden } from "../../errors.js";
import type { Store } from "../store.js";
import type { Viewer } from "../viewer/viewer.js";
import type { VisibleRecord } from "../visible-record.js";
import { type HistoryEntry, historySql, writeHistory } from "./history.js";

/** One viewer's transaction. Its history entries commit with it. */
export class Writer {
  readonly db: Queryable;
  readonly viewer: Viewer;
  private entries: HistoryEntry[] = [];

  private constructor(readonly store: Store) {
    this.db = store.db;
    this.viewer = store.viewer;
  }

  /** `store` must be on a transaction. */
  static async run<T>(store: Store, work: (writer: Writer) => Promise<T>): Promise<T> {
    const writer = new Writer(store);
    const result = await work(writer);
    if (writer.entries.length > 0) sendWithNext(store.db, historySql(store.viewer, writer.entries), { prepare: true });
    return result;
  }

  /** Notes a change that has been made. */
  changed(entry: HistoryEntry): void {
    this.entries.push(entry);
    this.store.forget();
  }

  /** Writes the entries noted so far. A long transaction calls this as it goes. */
  flush(): Promise<void> {
    const { entries } = this;
    this.entries = [];
    return writeHistory(this.db, this.viewer, entries);
  }
}

export function requireAction(record: VisibleRecord, action: Action, argument?: string): void {
  if (record.can(action)) return;
  const { name, actions } = record.entity;
  const cause = actions.includes(action) ? "Your roles do not give you" : "There is no action";
  throw forbidden(`${cause} ${inWords(action)} on this ${name}.`, argument);
}

export function requireVersion(record: VisibleRecord, expected: number | null | undefined): void {
  if (expected == null || expected === record.version) return;
  const message = `This ${record.entity.name} is at version ${record.version}, not ${expected}. Read it again first.`;
  throw conflict(message, "expectedVersion");
}
