import type { Tuning } from "../../src/records/paging/tuning.js";

/** Samples the text of any table, and takes some of its pieces for common and some for rare. */
export const WITH_SAMPLES = { minSampledTable: 0, rareShare: 0.25, maxSearched: 0 };

/** Settings that force each SQL shape on tiny data. No answer may differ between them. */
export const SHAPE_TUNINGS: Record<string, Partial<Tuning>> = {
  "merge of listed owners": { maxMergedOwners: 64, commonMatches: 1, ...WITH_SAMPLES },
  "sample of listed owners": { maxMergedOwners: 0, maxShortList: 2, maxLookedUp: 1 },
  "walk with listed owners": { maxSampledOwners: 0, maxShortList: 0, commonMatches: 1, ...WITH_SAMPLES },
  "walk that gives up, then a sample that often does": {
    maxSampledOwners: 0,
    walkFactor: 1,
    sampleFactor: 2,
    maxGathered: 2,
    maxLookedUp: 0,
    fewOwners: 0,
    commonMatches: 2,
  },
  "walk that often has the units listed, but not their users": {
    maxListedOwners: 2,
    maxShortList: 0,
    commonMatches: 1,
    ...WITH_SAMPLES,
  },
  "walk that asks the tree": { maxListedOwners: 0, commonMatches: 1 },
  "walk that gives up, then asks the tree": { maxListedOwners: 0, walkFactor: 1, maxGathered: 0 },
};

/** `whoCanAccess` has one SQL shape for a few users or units, and one for many. */
export const INSPECTION_WORLDS: { tunings: Partial<Tuning>[] } = { tunings: [{}, { maxShortList: 0 }] };
