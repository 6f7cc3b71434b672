import { randomUUID } from "node:crypto";
import { CloseCode } from "graphql-ws";
import type { WebSocket } from "ws";
import type { Context } from "../../graphql/context.js";
import type { Host } from "../../graphql/feature.js";
import { AmbitError, limitExceeded } from "../../errors.js";
import type { LiveConfig } from "./config.js";
import type { LiveSubscription } from "./subscription.js";

export const GOING_AWAY = 1001;
export const TRY_AGAIN_LATER = 1013;

const CLOSING_MS = 1000;
/** Events are sent only as fast as the client reads, so only replies to its own messages can fill this buffer. */
const MAX_UNSENT_BYTES = 16 * 2 ** 20;

/** One WebSocket connection, with its user, its subscriptions and the timers that close it. */
export class Subscriber {
  /** Set once a token has been accepted. */
  userId?: string;
  isViewingAs = false;
  private readonly subscriptions = new Set<LiveSubscription>();
  private readonly timeoutMs: number;
  private authorization?: string;
  private expiresAt = Infinity;
  private awaitedPong?: string;
  private deadline?: NodeJS.Timeout;
  private readonly heartbeat: NodeJS.Timeout;

  constructor(
    private readonly socket: WebSocket,
    private readonly address: string,
    private readonly host: Host,
    private readonly config: LiveConfig,
  ) {
    this.timeoutMs = config.AMBIT_LIVE_TIMEOUT_SECONDS * 1000;
    this.closeIn(this.timeoutMs, CloseCode.ConnectionInitialisationTimeout, "No token arrived in time.");
    this.heartbeat = setInterval(() => this.beat(), this.timeoutMs);
    const boundOutput = (): void => void (socket.bufferedAmount > MAX_UNSENT_BYTES && socket.terminate());
    socket.on("message", boundOutput).on("ping", boundOutput);
    socket.on("pong", (data) => void (String(data) === this.awaitedPong && (this.awaitedPong = undefined)));
    // A malformed or oversized frame. ws has answered it by closing the socket.
    socket.on("error", () => this.release());
    socket.on("close", () => this.release());
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  async authenticate(authorization: string | undefined): Promise<void> {
    this.authorization = authorization;
    const { session } = await this.signIn();
    if (!this.isOpen) return;
    clearTimeout(this.deadline);
    this.userId = session.viewer.userId;
    this.isViewingAs = session.viewer.viewedBy !== undefined;
    this.expiresAt = Date.parse(session.expiresAt);
    this.watchExpiry();
  }

  /** Creates a context, checking the token and loading the permissions again. An invalid token closes the socket. */
  async signIn(): Promise<Context> {
    const context = this.newContext();
    try {
      await context.signIn();
    } catch (error) {
      if (error instanceof AmbitError && error.code === "UNAUTHENTICATED") this.close(CloseCode.Forbidden, error.code);
      throw error;
    }
    return context;
  }

  newContext(): Context {
    return this.host.contextFor(this.authorization, this.address);
  }

  add(subscription: LiveSubscription): void {
    const most = this.config.AMBIT_LIVE_MAX_SUBSCRIPTIONS;
    if (this.subscriptions.size >= most) throw limitExceeded(`A socket may hold at most ${most} subscriptions.`);
    if (this.isOpen) this.subscriptions.add(subscription);
    else subscription.end();
  }

  remove(subscription: LiveSubscription): void {
    this.subscriptions.delete(subscription);
  }

  /** Resolves once the operating system has accepted the message. This applies backpressure when a client is slow. */
  send(message: string): Promise<void> {
    return new Promise((resolve) => (this.isOpen ? this.socket.send(message, () => resolve()) : resolve()));
  }

  close(code: number | undefined, reason?: string): void {
    if (!this.isOpen) return;
    this.socket.close(code, reason);
    this.release();
    setTimeout(() => this.socket.terminate(), CLOSING_MS).unref();
  }

  private beat(): void {
    if (this.awaitedPong !== undefined) return this.close(TRY_AGAIN_LATER, "The client is too slow.");
    // Random, so that only a client that has read this far can answer.
    this.socket.ping((this.awaitedPong = randomUUID()));
    this.watchExpiry();
  }

  /** An API key can expire later than `setTimeout` can wait, so the timer is set only when the expiry is near. */
  private watchExpiry(): void {
    const left = this.expiresAt - Date.now();
    if (left <= 2 * this.timeoutMs) this.closeIn(left, CloseCode.Forbidden, "UNAUTHENTICATED");
  }

  private closeIn(ms: number, code: number, reason: string): void {
    clearTimeout(this.deadline);
    this.deadline = setTimeout(() => this.close(code, reason), Math.max(ms, 0));
  }

  private release(): void {
    clearTimeout(this.deadline);
    clearInterval(this.heartbeat);
    for (const subscription of this.subscriptions) subscription.end();
  }
}
