import type { Level } from "../../../access/levels.js";
import type { Relationship } from "../../../access/scope.js";
import { or, rowByRow, sql, uuids } from "../../../database/sql.js";
import type { Entity } from "../../../records/entities/entity.js";
import type { GrantKind } from "../../../records/grants/grant-kind.js";
import type { Rules, SharingRule } from "../../../records/sharing-rules/rule.js";
import { type TableRow, tableRow } from "../../../records/sql/row.js";
import { granteesByKindSql } from "../../../records/sql/scope-sql.js";
import type { Store } from "../../../records/store.js";
import { ownerCountsSql } from "../../../records/counts/owner-counts.js";
import type { Candidate } from "./candidates.js";
import type { UserState } from "./change.js";
import type { RulesAround } from "./rule-change.js";
import type { OwnerLevels, UnitTree } from "./unit-tree.js";

/** A number of records that relate to a user in the same way, before a change and after it. */
export interface RelationshipCount {
  before: Relationship;
  after: Relationship;
  /** Negative where it takes back records that an earlier, rougher entry has counted. */
  count: number;
}

interface OwnerCount {
  organizationId: string | null;
  ownerId: string;
  count: number;
}

/** Records with the same owner and the same grantees. */
interface GrantedCount extends OwnerCount {
  before: GranteeIds;
  /** Null where it is the same as before. */
  after: GranteeIds | null;
}

/** By kind of grant. */
type GranteeIds = Record<string, string[]>;

export type Trees = Record<"before" | "after", UnitTree>;

const byLevel = (before: Level, after: Level, count: number): RelationshipCount => ({
  before: { level: before, kinds: [] },
  after: { level: after, kinds: [] },
  count,
});

/**
 * Counts one entity's records by how they relate to each candidate, without pairing each user with each record. Only
 * records that the asker may view are counted. It starts roughly, and each step corrects the one before:
 *
 * 1. Every record is counted by the level that reaches its owner from the candidate's units.
 * 2. The candidate's own records are taken back, and counted at User level.
 * 3. The records of which the candidate is a grantee are taken back, and counted with their kinds of grant.
 *
 * Say that Ann's unit owns 10 of 100 accounts, 3 of them hers, and that 1 from outside is shared with her. The entries
 * are: Organization 90 and Business Unit 10; Business Unit -3 and User 3; Organization -1 and shared 1.
 */
export class RecordCounter {
  /** By organization. */
  private readonly totals: ReadonlyMap<string | null, number>;
  /** Caches step 1 for each set of units, because users in the same units get the same result. */
  private readonly known = new Map<string, RelationshipCount[]>();

  private constructor(
    private readonly store: Store,
    private readonly row: TableRow,
    private readonly rules: RulesAround,
    /** By organization and owner. */
    private readonly owned: ReadonlyMap<string | null, ReadonlyMap<string, number>>,
  ) {
    this.totals = new Map([...owned].map(([id, counts]) => [id, [...counts.values()].reduce((a, b) => a + b)]));
  }

  static async load(store: Store, entity: Entity, rules: RulesAround): Promise<RecordCounter> {
    const stored = tableRow(entity);
    // A unit is reached by its own id, so it is counted as its own owner.
    const row = entity.own === "units" ? { ...stored, ownerId: stored.id } : stored;
    const counts = await store.db.query<OwnerCount>(sql`
      select organization_id as "organizationId", owner_id as "ownerId", sum(records)::int as count
      from (${ownerCountsSql(store.accessSql, row)}) counts group by 1, 2`);
    const owned = new Map<string | null, Map<string, number>>();
    for (const { organizationId, ownerId, count } of counts) {
      owned.set(organizationId, (owned.get(organizationId) ?? new Map<string, number>()).set(ownerId, count));
    }
    return new RecordCounter(store, row, rules, owned);
  }

  /** Reads the grants of all the candidates at once, and gives the function that counts for one of them. */
  async prepare(
    candidates: readonly Candidate[],
  ): Promise<(candidate: Candidate, trees: Trees) => RelationshipCount[]> {
    const byGrantee = await this.grantedTo(candidates.flatMap(({ before, after }) => [before, after]));
    return ({ before, after }, trees) => {
      const { userId, organizationId } = before;
      const { ownership, grantKinds } = this.row.entity;
      const levelsBefore = trees.before.ownerLevels(before.unitIds, ownership);
      const levelsAfter = trees.after.ownerLevels(after.unitIds, ownership);
      const placed = (records: OwnerCount, mayBeOwn: boolean): RelationshipCount => {
        const level = (levels: OwnerLevels): Level => {
          if (records.organizationId !== organizationId) return "GLOBAL";
          return mayBeOwn && records.ownerId === userId ? "USER" : (levels.get(records.ownerId) ?? "ORGANIZATION");
        };
        return byLevel(level(levelsBefore), level(levelsAfter), records.count);
      };

      const key = [organizationId, before.unitIds, after.unitIds].join(" ");
      const colleagues = this.known.get(key) ?? this.byOwnerLevel(organizationId, levelsBefore, levelsAfter);
      this.known.set(key, colleagues);

      const own = { organizationId, ownerId: userId, count: this.owned.get(organizationId)?.get(userId) ?? 0 };
      const counts = [...colleagues, { ...placed(own, false), count: -own.count }, placed(own, true)];

      const ids = grantKinds.flatMap((kind) => [...this.idsOf(before, kind), ...this.idsOf(after, kind)]);
      for (const records of new Set([...new Set(ids)].flatMap((id) => byGrantee.get(id) ?? []))) {
        const plain = placed(records, true);
        counts.push(
          { ...plain, count: -records.count },
          {
            before: { ...plain.before, kinds: this.kindsHolding(records.before, before) },
            after: { ...plain.after, kinds: this.kindsHolding(records.after ?? records.before, after) },
            count: records.count,
          },
        );
      }
      return counts;
    };
  }

  private byOwnerLevel(organizationId: string, before: OwnerLevels, after: OwnerLevels): RelationshipCount[] {
    const sums = new Map<string, RelationshipCount>();
    const add = (from: Level, to: Level, count: number): void => {
      const sum = sums.get(from + to) ?? byLevel(from, to, 0);
      sums.set(from + to, sum);
      sum.count += count;
    };
    for (const [id, total] of this.totals) {
      const level = id === organizationId ? "ORGANIZATION" : "GLOBAL";
      add(level, level, total);
    }
    for (const ownerId of new Set([...before.keys(), ...after.keys()])) {
      const count = this.owned.get(organizationId)?.get(ownerId) ?? 0;
      add("ORGANIZATION", "ORGANIZATION", -count);
      add(before.get(ownerId) ?? "ORGANIZATION", after.get(ownerId) ?? "ORGANIZATION", count);
    }
    return [...sums.values()];
  }

  /** Counts the records of which any of these users is a grantee, keyed by grantee id. */
  private async grantedTo(users: readonly UserState[]): Promise<Map<string, GrantedCount[]>> {
    const { store, row, rules } = this;
    const ids = new Set(users.flatMap((user) => [user.userId, user.organizationId, ...user.unitIds, ...user.teamIds]));
    const naming = (all: readonly SharingRule[]): Rules => ({
      list: [...new Set(all)].filter(({ granteeId }) => ids.has(granteeId)),
      areViewers: false,
    });
    const after = rules.after === rules.before ? sql`null::jsonb` : granteesByKindSql(row, naming(rules.after));
    const conditions = row.entity.grantKinds.map((kind) =>
      kind.grantedToSql(
        row,
        uuids([...new Set(users.flatMap((user) => this.idsOf(user, kind)))]),
        naming([...rules.before, ...rules.after]),
      ),
    );
    const counts = await store.db.query<GrantedCount>(sql`
      select ${row.organizationId} as "organizationId", ${row.ownerId} as "ownerId",
        ${granteesByKindSql(row, naming(rules.before))} as before, ${after} as after, count(*)::int
      from ${row.table} where ${or(...conditions)} and ${rowByRow(store.accessSql.viewable(row, "few"))} group by 1, 2, 3, 4`);
    const byGrantee = new Map<string, GrantedCount[]>();
    for (const records of counts) {
      for (const id of new Set([records.before, records.after ?? {}].flatMap((side) => Object.values(side).flat()))) {
        if (!byGrantee.get(id)?.push(records)) byGrantee.set(id, [records]);
      }
    }
    return byGrantee;
  }

  private kindsHolding(granteeIds: GranteeIds, user: UserState): string[] {
    return this.row.entity.grantKinds
      .filter((kind) => this.idsOf(user, kind).some((id) => granteeIds[kind.name]?.includes(id)))
      .map(({ name }) => name);
  }

  private idsOf(user: UserState, kind: GrantKind): string[] {
    return kind.granteeIdsFrom(this.row.entity).flatMap((key) => user[key]);
  }
}
