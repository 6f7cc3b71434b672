import { LRUCache } from "lru-cache";
import { one, type Queryable } from "../../database/database.js";
import { identifier, quoted, raw, sql } from "../../database/sql.js";
import type { Entity } from "../entities/entity.js";
import { searchText } from "../entities/table.js";

export interface TrigramThresholds {
  /** A table with fewer rows has no trigram that is worth leaving out of a search. */
  minSampledTable: number;
  /** A trigram is common if more than this share of a table's rows have it. */
  commonTrigramShare: number;
}

/** For each common trigram, the share of a table's rows that have it. */
export type CommonTrigrams = ReadonlyMap<string, number>;

const SAMPLED_ROWS = 2000;
/** Only the start of each row's text is sampled, which bounds the work where descriptions are long. */
const SAMPLED_CHARACTERS = 300;
const MAX_AGE_MS = 10 * 60 * 1000;

/**
 * Which trigrams, or runs of three letters or digits, are common in each entity's searched fields. PostgreSQL keeps no
 * such statistics. Like its own, these count hidden records too, so they may only choose between statements that give
 * the same rows. No record's text leaves the database for them.
 */
export class TrigramStatistics {
  private readonly byEntity = new LRUCache<string, { common?: CommonTrigrams }>({ max: 100, ttl: MAX_AGE_MS });

  /** The sample is read through the pool, so that it is no part of a request's transaction or of its answer's size. */
  constructor(
    private readonly pool: Queryable,
    private readonly thresholds: TrigramThresholds,
  ) {}

  /** Undefined for a small table, and until a sample has been read, since no search waits for one. */
  commonIn(entity: Entity): CommonTrigrams | undefined {
    const known = this.byEntity.get(entity.key);
    if (known) return known.common;
    this.byEntity.set(entity.key, {});
    // Searches are right without a sample, so a failure only delays it. The request's own statement reports an outage.
    this.sample(entity).catch(() => undefined);
    return undefined;
  }

  private async sample(entity: Entity): Promise<void> {
    const { minSampledTable, commonTrigramShare } = this.thresholds;
    const { size } = await one(
      this.pool.query<{ size: number }>(
        sql`select greatest(reltuples, 1) as size from pg_class where oid = ${quoted(entity.table)}::regclass`,
      ),
    );
    const text = searchText(entity);
    if (!text || size < minSampledTable) return;
    const percent = Math.min(100, (100 * SAMPLED_ROWS) / size);
    const rows = await this.pool.query<{ trigram: string; share: number }>(
      sql`with sampled as materialized (
          select left(${raw(text)}, ${SAMPLED_CHARACTERS}) collate "C" as searched
          from ${identifier(entity.table)} tablesample system (${percent}) limit ${2 * SAMPLED_ROWS}
        ), counted as (
          select trigram, count(*)::float8 / (select count(*) from sampled) as share from sampled, lateral (
            select distinct substr(searched, place, 3) as trigram from generate_series(1, length(searched)) place) own
          group by trigram)
        select * from counted where share > ${commonTrigramShare} and trigram ~ '^[a-z0-9]{3}$'`,
      { isHeavy: true },
    );
    this.byEntity.set(entity.key, { common: new Map(rows.map(({ trigram, share }) => [trigram, share])) });
  }
}
