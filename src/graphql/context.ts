import type { GraphQLResolveInfo } from "graphql";
import type { Queryable } from "../database/database.js";
import type { Entity } from "../records/entities/entity.js";
import { unauthenticated } from "../errors.js";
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
  /** Null for an API key. */
  loginId: string | null;
  expiresAt: string;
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

/** One request. Its session and store exist once a guard has called `signIn`. */
export class Context {
  // Apollo Server copies the context shallowly, so mutable state is kept in an object that the copies share.
  private readonly state: { signingIn?: Promise<void>; current?: SignedIn } = {};
  private readonly db: Queryable;
  readonly budget: AnswerBudget;
  readonly commits = new Commits();

  constructor(
    readonly records: Records,
    private readonly authenticate: Authenticate,
    private readonly token: string | undefined,
    /** The client's IP address. */
    readonly address: string,
  ) {
    this.budget = new AnswerBudget(records.settings.limits.maxAnswerBytes);
    this.db = this.budget.meter(records.database);
  }

  get hasToken(): boolean {
    return this.token !== undefined;
  }

  signIn(): Promise<void> {
    return (this.state.signingIn ??= this.startSession());
  }

  /** Makes the next operation read the token and the rights anew, with an empty store. */
  reset(): void {
    this.state.signingIn = this.state.current = undefined;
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

  async administer<T>(work: Work<T>): Promise<T> {
    const result = await this.records.administer(this.viewer, work);
    this.commits.confirm();
    return result;
  }

  /** Runs `work` in the kind of transaction that the entity needs, and gives the payload for the id that it returns. */
  async change(entity: Entity | undefined, work: Work<string>): Promise<Payload> {
    const { records, viewer } = this;
    const id = await records.change(viewer, entity, work);
    this.commits.confirm([id]);
    const after = entity?.kind === "directory" ? await records.viewer(viewer) : viewer;
    return { id, record: async (wanted) => after && (await this.open(after, wanted).find(id)) };
  }

  /** Like `change`, for an existing record. */
  changeRecord(id: string, work: Work<unknown>): Promise<Payload> {
    return this.change(this.viewer.catalog.entityOf(id), (writer) => work(writer).then(() => id));
  }

  private async startSession(): Promise<void> {
    const session = this.token === undefined ? null : await this.authenticate(this.token);
    if (!session) throw unauthenticated();
    this.state.current = { session, store: this.open(session.viewer) };
  }

  private signedIn(): SignedIn {
    if (!this.state.current) throw unauthenticated();
    return this.state.current;
  }
}
