import { LRUCache } from "lru-cache";
import { one, type Queryable } from "../../database/database.js";
import { identifier, join, quoted, raw, type Sql, sql } from "../../database/sql.js";
import { type Entity, isSearched } from "../entities/entity.js";
import { searchText } from "../entities/table.js";

export interface TextThresholds {
  /** A table with fewer rows is searched quickly in any way, so its text is not sampled. */
  minSampledTable: number;
  /** A piece of text is rare if at most this share of a table's rows have it. */
  rareShare: number;
}

/** For each piece of three to five ASCII letters and digits that is not rare, the share of a table's rows that have it. */
export type CommonPieces = ReadonlyMap<string, number>;

export const LONGEST_PIECE = 5;

export interface TextSample {
  /** PostgreSQL's estimate for the whole table. */
  tableRows: number;
  common: CommonPieces;
}

const SAMPLED_ROWS = 2000;
/** Only the start of each row's text is sampled, which bounds the work where descriptions are long. */
const SAMPLED_CHARACTERS = 300;
const MOST_PIECES = 20_000;
const MAX_AGE_MS = 60 * 60 * 1000;

/**
 * Which pieces of text are common in each entity's searched fields. PostgreSQL keeps no such statistics. Like its own,
 * these count hidden records too, so they may only choose between statements that give the same rows, and never reach
 * an answer or the log.
 */
export class TextStatistics {
  private readonly byEntity = new LRUCache<string, { sample?: TextSample }>({
    maxSize: 10 * MOST_PIECES,
    sizeCalculation: ({ sample }) => 1 + (sample?.common.size ?? 0),
    ttl: MAX_AGE_MS,
  });

  /** A sample is read through the pool, so that it is no part of a request's transaction or of its answer's size. */
  constructor(
    private readonly pool: Queryable,
    private readonly thresholds: TextThresholds,
  ) {}

  /** Undefined for a small table, and until a sample has been read, since no search waits for one. */
  of(entity: Entity): TextSample | undefined {
    const known = this.byEntity.get(entity.key);
    if (known) return known.sample;
    this.byEntity.set(entity.key, {});
    // Searches are right without a sample, so a failure only delays it. The request's own statement reports an outage.
    this.sample(entity).catch(() => undefined);
    return undefined;
  }

  private async sample(entity: Entity): Promise<void> {
    const { minSampledTable, rareShare } = this.thresholds;
    const size = sql`select greatest(reltuples, 1) as "tableRows" from pg_class where oid = ${quoted(entity.table)}::regclass`;
    const { tableRows } = await one(this.pool.query<{ tableRows: number }>(size));
    const text = searchText(entity);
    if (!text || tableRows < minSampledTable) return;
    const statement = commonPiecesSql(entity, raw(text), Math.min(100, (100 * SAMPLED_ROWS) / tableRows), rareShare);
    const rows = await this.pool.query<{ piece: string; share: number }>(statement, { isHeavy: true });
    const common = new Map(rows.map(({ piece, share }) => [piece, share]));
    this.byEntity.set(entity.key, { sample: { tableRows, common } });
  }
}

function commonPiecesSql({ table, fields }: Entity, text: Sql, percent: number, rareShare: number): Sql {
  const starts = fields
    .filter(isSearched)
    .map(({ column }) => sql`left(${identifier(column)}, ${SAMPLED_CHARACTERS}) as ${identifier(column)}`);
  return sql`
    with sampled as materialized (
      select left(${text}, ${SAMPLED_CHARACTERS}) collate "C" as searched from (
        select ${join(starts)} from ${identifier(table)} tablesample system (${percent}) limit ${2 * SAMPLED_ROWS}) starts
    ), counted as (
      select piece, count(*)::float8 / (select count(*) from sampled) as share from sampled, lateral (
        select distinct substr(searched, place, size) as piece
        from generate_series(1, length(searched)) place, generate_series(3, ${LONGEST_PIECE}) size) own
      group by piece)
    select * from counted where share > ${rareShare} and piece ~ '^[a-z0-9]{3,}$' order by share desc limit ${MOST_PIECES}`;
}
