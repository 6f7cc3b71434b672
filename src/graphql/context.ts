import type { GraphQLResolveInfo } from "graphql";
import type { Queryable } from "../database/database.js";
import type { Sql } from "../database/sql.js";
import type { WalPosition } from "../database/wal-position.js";
import type { Entity } from "../records/entities/entity.js";
import { AmbitError, unauthenticated } from "../errors.js";
import { OneTransaction } from "../records/one-transaction.js";
import type { Records, Work } from "../records/records.js";
import type { SelectedFields } from "../records/sql/projection.js";
import type { Store } from "../records/store.js";
import type { Viewer } from "../records/viewer/viewer.js";
import type { VisibleRecord } from "../records/visible-record.js";
import { Commits } from "./commits.js";
import { AnswerBudget } from "./limits/answer-budget.js";
import { wantedBy } from "./selected-fields.js";

/** Who a token belongs to, and with which rights, at the time of the request. */
export interface Session {
  viewer: Viewer;
  /** Null for an API key, and while viewing as another user. */
  loginId: string | null;
  expiresAt: string;
  /** Where the primary stood at the token check. Without this, no replica serves the request. */
  position?: WalPosition | null;
  /** A statement that locks the login or the key, and gives no row if it has ended. A token that cannot write has none. */
  lockCredential?: () => Sql;
}

export type Authenticate = (token: string) => Promise<Session | null>;

export interface Payload {
  id: string;
  /** Read after the commit, with the rights that then hold. */
  record(wanted?: SelectedFields): Promise<VisibleRecord | null>;
}

export const bearerToken = (header: string | undefined): string | undefined =>
  /^Bearer +(\S+) *$/i.exec(header ?? "")?.[1];

interface SignedIn {
  session: Session;
  store: Store;
  selectedFieldsStore?: Store;
}

/** What a request holds while the mutations of an `@atomic` operation run. */
interface Atomic {
  transaction: OneTransaction;
  session: Session;
  afterwards: (() => Promise<void>)[];
}

/** One request. Its session and store exist once a guard has called `signIn`. */
export class Context {
  // Apollo Server copies the context shallowly, so mutable state is kept in an object that the copies share.
  private readonly state: { signingIn?: Promise<void>; current?: SignedIn; atomic?: Atomic; replica?: Queryable } = {};
  private readonly db: Queryable;
  readonly budget: AnswerBudget;
  readonly commits = new Commits();

  constructor(
    private readonly serverRecords: Records,
    private readonly authenticate: Authenticate,
    private readonly token: string | undefined,
    /** The client's IP address. */
    readonly address: string,
  ) {
    this.budget = new AnswerBudget(serverRecords.settings.limits.maxAnswerBytes);
    // The choice is made for each statement, because a store from inside a transaction is still used after its commit.
    this.db = this.budget.meter({
      query: (statement, options) =>
        (this.state.atomic?.transaction.db ?? this.state.replica ?? serverRecords.database).query(statement, options),
    });
  }

  /** In an `@atomic` operation, what is written through this joins the operation's transaction. */
  get records(): Records {
    return this.state.atomic?.transaction ?? this.serverRecords;
  }

  get hasToken(): boolean {
    return this.token !== undefined;
  }

  signIn(): Promise<void> {
    return (this.state.signingIn ??= this.startSession());
  }

  /** For a query, which writes nothing that it would have to read back. Call it after `signIn`. */
  allowReplicas(): void {
    const { position } = this.session;
    if (position) this.state.replica ??= this.serverRecords.settings.replicas?.at(position);
  }

  /** Makes the next operation read the token and the rights anew, with an empty store. */
  reset(): void {
    this.state.signingIn = this.state.current = this.state.replica = undefined;
  }

  get session(): Session {
    return this.signedIn().session;
  }

  get viewer(): Viewer {
    return this.session.viewer;
  }

  get store(): Store {
    return this.signedIn().store;
  }

  /**
   * A store that loads only the columns that the operation selects. Use it only in a resolver that returns the records
   * without reading their fields itself.
   */
  storeFor(info: GraphQLResolveInfo): Store {
    const wanted = wantedBy(info);
    if (!wanted) return this.store;
    const current = this.signedIn();
    if (current.selectedFieldsStore?.wanted !== wanted) current.selectedFieldsStore = this.open(this.viewer, wanted);
    return current.selectedFieldsStore;
  }

  /** A store whose rows count toward the size of this request's answer. */
  open(viewer: Viewer, wanted?: SelectedFields): Store {
    return this.records.open(viewer, this.db, wanted);
  }

  /** Runs `work` in a transaction, which takes the directory lock if the entity is part of the directory. */
  writeTo<T>(entity: Entity | undefined, work: Work<T>): Promise<T> {
    return this.records.change(this.viewer, entity, entity?.kind === "directory" ? this.whileSignedIn(work) : work);
  }

  async administer<T>(work: Work<T>): Promise<T> {
    const result = await this.records.administer(this.viewer, this.whileSignedIn(work));
    this.commits.confirm();
    return result;
  }

  /** Runs `work` in the kind of transaction that the entity needs, and gives the payload for the id that it returns. */
  async change(entity: Entity | undefined, work: Work<string>): Promise<Payload> {
    const { records, viewer } = this;
    const { atomic } = this.state;
    const id = await this.writeTo(entity, work);
    this.commits.confirm([id]);
    const after = entity?.kind === "directory" && !atomic ? await records.viewer(viewer) : viewer;
    const record: Payload["record"] = async (wanted) => {
      const reader = atomic ? atomic.transaction.caller : after;
      return reader && (await this.open(reader, wanted).find(id));
    };
    return { id, record };
  }

  /** Like `change`, for an existing record. */
  changeRecord(id: string, work: Work<unknown>): Promise<Payload> {
    return this.change(this.viewer.catalog.entityOf(id), (writer) => work(writer).then(() => id));
  }

  /** Like `change`, for any number of CRM and custom records. */
  async changeMany(work: Work<string[]>): Promise<{ ids: string[] }> {
    const ids = await this.records.write(this.viewer, work);
    this.commits.confirm(ids);
    return { ids };
  }

  /** Makes all that `work` reads and writes through this context one transaction. It runs again after a deadlock. */
  async atomically<T>(work: () => Promise<T>): Promise<T> {
    await this.signIn();
    const { session, state, commits } = this;
    try {
      return await OneTransaction.run(this.serverRecords, session.viewer, (transaction) => {
        state.atomic = { transaction, session, afterwards: [] };
        commits.clear();
        this.reset();
        return work();
      });
    } catch (error) {
      commits.clear();
      throw error;
    } finally {
      const waiting = state.atomic?.afterwards ?? [];
      state.atomic = undefined;
      this.reset();
      for (const step of waiting) await step();
    }
  }

  /** Runs `work` now or, in an `@atomic` operation, once its transaction has ended, so that no rollback undoes it. */
  async outsideTransaction(work: () => Promise<void>): Promise<void> {
    if (this.state.atomic) this.state.atomic.afterwards.push(work);
    else await work();
  }

  /** A mutation whose effects a rollback would not undo calls this first. `what` starts the error's message. */
  refuseIfAtomic(what: string): void {
    if (!this.state.atomic) return;
    throw new AmbitError("BAD_USER_INPUT", `${what} cannot be part of an @atomic operation. Send it by itself.`);
  }

  /**
   * A change to the directory waits for the one before it, which may be the new password that ends a stolen login. If the
   * thief's waiting request still ran, it could set the password again.
   */
  private whileSignedIn<T>(work: Work<T>): Work<T> {
    const { lockCredential } = this.session;
    return async (writer) => {
      if (!lockCredential || (await writer.db.query(lockCredential())).length === 0) throw unauthenticated();
      return work(writer);
    };
  }

  private async readSession(): Promise<Session | null> {
    const { atomic } = this.state;
    if (!atomic) return this.token === undefined ? null : this.authenticate(this.token);
    const { caller } = atomic.transaction;
    return caller && { ...atomic.session, viewer: caller };
  }

  private async startSession(): Promise<void> {
    const session = await this.readSession();
    if (!session) throw unauthenticated();
    this.state.current = { session, store: this.open(session.viewer) };
  }

  private signedIn(): SignedIn {
    if (!this.state.current) throw unauthenticated();
    return this.state.current;
  }
}
