import type { Entity } from "../../records/entities/entity.js";
import { RULES_NOTICE } from "../../records/sharing-rules/rule.js";
import type { Store } from "../../records/store.js";
import { Team } from "../directory/entities/team.js";
import { readEventsOfParents } from "./child-events.js";
import { readEvents, type RecordEvent, syncEvent } from "./events.js";
import type { Notice } from "./listener.js";

/**
 * Reads some events with the given store's permissions. It caches nothing, so it can be called again when permissions
 * may have changed.
 */
export type Batch = (store: Store) => Promise<RecordEvent[]>;

const BATCH_ENTRIES = 250;

/** A change to a user can put them in a unit, or take them out of one. */
const CHANGES_GRANTS: readonly unknown[] = [Team.key, RULES_NOTICE, "User"];

/** The backlog of one subscription. It holds notices rather than events, so even a large import takes little memory. */
export class Feed implements AsyncIterable<Batch> {
  /** Called once the backlog passes its bound. The feed has then ended. */
  onOverflow?: () => void;
  private backlog: (Notice | "sync" | "grants")[] = [];
  /** The subscriber's teams, units and sharing rules at the time of the last SYNC. */
  private syncedGrants?: string;
  private isOpen = true;
  private wake?: () => void;

  constructor(
    private readonly feeds: Feeds,
    readonly entity: Entity,
    private readonly recordId: string | undefined,
  ) {}

  add(notice: Notice): void {
    const isOfOneRecord = notice.entity === this.entity.key && notice.recordId !== null;
    if (this.recordId !== undefined && isOfOneRecord && notice.recordId !== this.recordId) return;
    if (this.backlog.push(notice) > this.feeds.maxBacklog) {
      this.end();
      this.onOverflow?.();
    }
    this.wake?.();
  }

  sync(): void {
    if (this.backlog.at(-1) !== "sync") this.backlog.push("sync");
    this.wake?.();
  }

  /** Makes the feed send SYNC if the subscriber turns out to have other teams, units or sharing rules than before. */
  checkGrants(): void {
    if (!this.backlog.includes("grants")) this.backlog.push("grants");
    this.wake?.();
  }

  end(): void {
    this.isOpen = false;
    this.backlog = [];
    this.feeds.remove(this);
    this.wake?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
    while (this.isOpen) {
      if (typeof this.backlog[0] === "string") {
        yield this.syncUnless(this.backlog.shift() === "grants" ? this.syncedGrants : undefined);
      } else if (this.backlog.length > 0) {
        const notices = this.take();
        const read = notices[0]?.entity === this.entity.key ? readEvents : readEventsOfParents;
        yield (store) => read(store, this.entity, notices, this.recordId);
      } else {
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    }
  }

  /**
   * A team, a unit or a rule can open any number of records, so a change of them gives one SYNC rather than an event
   * for each. A SYNC names no record, so it cannot reveal one that was shared with a team after the subscriber left it.
   */
  private syncUnless(unchangedGrants: string | undefined): Batch {
    return ({ viewer }) => {
      const rules = viewer.rules.map(({ id, version }) => `${id}:${version}`);
      this.syncedGrants = [...viewer.teamIds, ...viewer.unitIds, ...rules].sort().join();
      return Promise.resolve(this.syncedGrants === unchangedGrants ? [] : [syncEvent(this.entity)]);
    };
  }

  private take(): Notice[] {
    const notices: Notice[] = [];
    let entries = 0;
    for (const next of this.backlog) {
      if (typeof next === "string" || (entries > 0 && entries + next.count > BATCH_ENTRIES)) break;
      // Notices about a child's parents are read in batches of their own.
      if (next.entity !== (notices[0] ?? next).entity) break;
      entries += next.count;
      notices.push(next);
    }
    this.backlog.splice(0, notices.length);
    return notices;
  }
}

const followedBy = ({ entity }: Feed): string[] => (entity.parent ? [entity.key, entity.parent.key] : [entity.key]);

/** All the feeds of one server. */
export class Feeds {
  private readonly byEntity = new Map<string | null, Set<Feed>>();
  private isListening = false;

  constructor(readonly maxBacklog: number) {}

  open(entity: Entity, recordId: string | undefined): Feed {
    const feed = new Feed(this, entity, recordId);
    for (const key of followedBy(feed)) this.byEntity.set(key, (this.byEntity.get(key) ?? new Set<Feed>()).add(feed));
    if (this.isListening) feed.sync();
    return feed;
  }

  remove(feed: Feed): void {
    for (const key of followedBy(feed)) this.byEntity.get(key)?.delete(feed);
  }

  announce(notice: Notice): void {
    if (!this.isListening) return;
    for (const feed of this.byEntity.get(notice.entity) ?? []) feed.add(notice);
    if (!CHANGES_GRANTS.includes(notice.entity)) return;
    for (const feeds of this.byEntity.values()) for (const feed of feeds) feed.checkGrants();
  }

  setListening(isListening: boolean): void {
    this.isListening = isListening;
    if (isListening) for (const feeds of this.byEntity.values()) for (const feed of feeds) feed.sync();
  }
}
