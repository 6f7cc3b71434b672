import { setTimeout as sleep } from "node:timers/promises";
import { publicError } from "../../database/public-error.js";
import type { Notice } from "./listener.js";
import type { Subscriber } from "./subscriber.js";

/**
 * The entities whose changes can invalidate a token. Logouts, password changes, revoked API keys and ended memberships
 * are all history entries about a User.
 */
const ENDS_ACCESS: readonly unknown[] = ["User", "Organization"];
const RETRY_MS = 1000;

/** Checks tokens again whenever they may have become invalid, so that a socket closes even if it gets no events. */
export class TokenWatch {
  readonly subscribers = new Set<Subscriber>();
  private readonly viewingAs = new Set<Subscriber>();
  private readonly due = new Set<Subscriber>();
  private isChecking = false;

  add(subscriber: Subscriber): void {
    this.subscribers.add(subscriber);
    if (subscriber.isViewingAs) this.viewingAs.add(subscriber);
    // A logout may have slipped in since its token was read.
    this.check([subscriber]);
  }

  remove(subscriber: Subscriber): void {
    this.subscribers.delete(subscriber);
    this.viewingAs.delete(subscriber);
    this.due.delete(subscriber);
  }

  consider({ entity, recordId }: Notice): void {
    // Viewing as a user depends on two users' roles, units and teams, and on all definitions, so any change may end it.
    this.check(this.viewingAs);
    if (!ENDS_ACCESS.includes(entity)) return;
    const onlyUser = entity === "User" ? recordId : null;
    this.check([...this.subscribers].filter(({ userId }) => onlyUser === null || userId === onlyUser));
  }

  checkAll(): void {
    this.check(this.subscribers);
  }

  private check(subscribers: Iterable<Subscriber>): void {
    for (const subscriber of subscribers) this.due.add(subscriber);
    if (!this.isChecking) void this.checkDue();
  }

  /** Checks one subscriber at a time. The loop also visits subscribers that are added to the set while it runs. */
  private async checkDue(): Promise<void> {
    this.isChecking = true;
    for (const subscriber of this.due) {
      this.due.delete(subscriber);
      if (!subscriber.isOpen) continue;
      await subscriber.signIn().catch(async (error: unknown) => {
        if (publicError(error)?.code === "UNAUTHENTICATED") return;
        this.due.add(subscriber);
        await sleep(RETRY_MS, undefined, { ref: false });
      });
    }
    this.isChecking = false;
  }
}
