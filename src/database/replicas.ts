import { Database, type DatabaseOptions, type Queryable, type QueryOptions } from "./database.js";
import { Replica, type ReplicaState } from "./replica.js";
import type { Sql } from "./sql.js";
import type { WalPosition } from "./wal-position.js";

/** Spreads reads over the streaming replicas that are up to date, and sends the rest to the primary. */
export class Replicas {
  /** How many statements that a replica was allowed to answer went where. */
  readonly reads = { replica: 0, primary: 0 };
  private readonly pools: Database[];
  private readonly replicas: Replica[];
  private readonly stopping = new AbortController();
  private next = 0;

  /** `onChange` gets the replica's place in the list, from 1, since its URL may hold a password. */
  constructor(
    private readonly primary: Queryable,
    options: readonly DatabaseOptions[],
    onChange: (replica: number, state: ReplicaState, reason?: string) => void,
  ) {
    this.pools = options.map((each) => new Database({ ...each, isReplica: true }));
    this.replicas = this.pools.map(
      (pool, index) => new Replica(pool, primary, (state, reason) => onChange(index + 1, state, reason)),
    );
    for (const replica of this.replicas) void replica.watch(this.stopping.signal);
  }

  get states(): ReplicaState[] {
    return this.replicas.map(({ state }) => state);
  }

  /** For one request's reads, which must see all that the primary had committed at `position`. */
  at(position: WalPosition): Queryable {
    const serving = this.replicas.filter(({ state }) => state === "serving");
    const replica = serving[this.next++ % serving.length];
    return {
      query: async <Row>(statement: Sql, options?: QueryOptions): Promise<Row[]> => {
        const rows = replica?.state === "serving" ? await replica.read<Row>(position, statement, options) : undefined;
        this.reads[rows ? "replica" : "primary"]++;
        return rows ?? this.primary.query<Row>(statement, options);
      },
    };
  }

  async close(graceMs: number): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.pools.map((pool) => pool.close(graceMs)));
  }
}
