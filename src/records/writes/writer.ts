import type { Action } from "../../access/permissions.js";
import { inWords } from "../../access/levels.js";
import { type Queryable, sendWithNext } from "../../database/database.js";
import { conflict, forbidden } from "../../errors.js";
import type { Store } from "../store.js";
import { refuseIfViewingAs } from "../viewer/read-only.js";
import type { Viewer } from "../viewer/viewer.js";
import type { VisibleRecord } from "../visible-record.js";
import { type HistoryEntry, historySql, writeHistory } from "./history.js";

/** One viewer's transaction. Its history entries commit with it. */
export class Writer {
  readonly db: Queryable;
  readonly viewer: Viewer;
  private entries: HistoryEntry[] = [];

  private constructor(
    readonly store: Store,
    /** Set where the adopter's code has asked for more rights than the user's own. The history notes this name. */
    readonly elevation?: string,
  ) {
    this.db = store.db;
    this.viewer = store.viewer;
  }

  /** `store` must be on a transaction. */
  static async run<T>(store: Store, work: (writer: Writer) => Promise<T>, elevation?: string): Promise<T> {
    refuseIfViewingAs(store.viewer);
    const writer = new Writer(store, elevation);
    const result = await work(writer);
    await writer.settle();
    return result;
  }

  /** Notes a change that has been made. */
  changed(entry: HistoryEntry): void {
    this.entries.push(this.elevation === undefined ? entry : { ...entry, details: this.withElevation(entry.details) });
    this.store.settings.hooks?.note(this, entry);
    this.store.forget();
  }

  /** Writes the entries noted so far, and runs their hooks. A long transaction calls this as it goes. */
  async flush(): Promise<void> {
    await this.writeEntries();
    await this.store.settings.hooks?.afterChanges(this);
  }

  /** Like `flush`, but the hooks are left for later. */
  writeEntries(): Promise<void> {
    return writeHistory(this.db, this.viewer, this.takeEntries());
  }

  /** Like `flush`, but the entries travel with the next statement. */
  async settle(): Promise<void> {
    const entries = this.takeEntries();
    if (entries.length > 0) sendWithNext(this.db, historySql(this.viewer, entries), { prepare: true });
    await this.store.settings.hooks?.afterChanges(this);
  }

  /** The details of a history entry, with this writer's elevation before any that a hook has noted there. */
  withElevation(details: HistoryEntry["details"]): HistoryEntry["details"] {
    if (this.elevation === undefined) return details;
    return { ...details, elevation: [this.elevation, details?.elevation].filter(Boolean).join(", ") };
  }

  private takeEntries(): HistoryEntry[] {
    const { entries } = this;
    this.entries = [];
    return entries;
  }
}

export function requireAction(record: VisibleRecord, action: Action, argument?: string): void {
  if (record.can(action)) return;
  const { name, actions } = record.entity;
  const cause = actions.includes(action) ? "Your roles do not give you" : "There is no action";
  throw forbidden(`${cause} ${inWords(action)} on this ${name}.`, argument);
}

export function requireVersion(
  record: VisibleRecord,
  expected: number | null | undefined,
  argument = "expectedVersion",
): void {
  if (expected == null || expected === record.version) return;
  const message = `This ${record.entity.name} is at version ${record.version}, not ${expected}. Read it again first.`;
  throw conflict(message, argument);
}
