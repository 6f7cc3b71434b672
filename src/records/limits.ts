export interface RecordLimits {
  maxPageSize: number;
  maxOffset: number;
  /** For `atMost`, the number of groups that one list may have. */
  maxGroups: number;
  maxFilterDepth: number;
  /** For each list in a filter or an input, and for the conditions of one filter together. */
  maxListLength: number;
  /** For TEXT fields. */
  maxTextLength: number;
  /** For the JSON of one answer, and for what is held in memory to build it. */
  maxAnswerBytes: number;
}

export const DEFAULT_RECORD_LIMITS: RecordLimits = {
  maxPageSize: 500,
  maxOffset: 10_000,
  maxGroups: 10_000,
  maxFilterDepth: 10,
  maxListLength: 1000,
  maxTextLength: 65_535,
  // Holds a full page of the longest texts, at three bytes for each character.
  maxAnswerBytes: 100 * 1024 * 1024,
};

export const DEFAULT_PAGE_SIZE = 50;
export const DEFAULT_GROUP_COUNT = 1000;
export const MAX_GROUP_KEYS = 4;

/** Fixed, because STRING fields are indexed and an index entry holds about 2,700 bytes. */
export const MAX_STRING_LENGTH = 255;
