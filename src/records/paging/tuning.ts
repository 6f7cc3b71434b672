import type { TextThresholds } from "../sql/text-statistics.js";
import type { ListSizes } from "../viewer/reach-lists.js";

/** Thresholds that choose between the forms of SQL for a page. They change speed, never an answer. */
export interface Tuning extends ListSizes, TextThresholds {
  /** Up to this many owners, a page merges each owner's first records. */
  maxMergedOwners: number;
  /** Up to this many owners, a page is found by sampling. With more, it tries a walk first. See `OwnerPage`. */
  maxSampledOwners: number;
  /** Sampling gives up when its scan finds this many times the rows that it expects. */
  sampleFactor: number;
  /** A walk gives up after this many rows for each row wanted. */
  walkFactor: number;
  /** Up to this many records with a value that is looked up are read, whoever owns them, and then tested. */
  maxLookedUp: number;
  /** Up to this many matches of a filter or a search, or records that are shared, are gathered and sorted. */
  maxGathered: number;
  /** Up to this many records in reach are searched one by one, which is quicker than the search index. */
  maxSearched: number;
  /** Up to this many records in reach, a search for a rare word intersects the owners' index with the search index. */
  maxIntersected: number;
  /** From this share of a table in reach, a search for a rare word reads all records that have it, and tests each. */
  wideShare: number;
  /** Matches are taken to be common if this many of the next `PROBED_ROWS` rows match. */
  commonMatches: number;
  /** Up to this many owners count as few: their records are quick to read, all of them if need be. */
  fewOwners: number;
}

export const PROBED_ROWS = 300;

export const DEFAULT_TUNING: Tuning = {
  maxListedOwners: 2500,
  maxShortList: 256,
  maxOutsiders: 2500,
  maxMergedOwners: 4,
  maxSampledOwners: 320,
  sampleFactor: 8,
  walkFactor: 200,
  maxLookedUp: 200,
  maxGathered: 3000,
  maxSearched: 1500,
  maxIntersected: 30_000,
  wideShare: 0.05,
  commonMatches: 6,
  fewOwners: 64,
  minSampledTable: 50_000,
  rareShare: 0.0025,
};
