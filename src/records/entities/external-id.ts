import type { NewcomerField } from "./newcomers.js";

/** Letter case matters, because two of Salesforce's 15-character ids can differ in nothing else. */
export const EXTERNAL_ID: NewcomerField = {
  name: "externalId",
  type: "STRING",
  description: "Its id in another system. No two records of an organization share one. Letter case matters.",
  unique: "organization",
  isCaseSensitive: true,
};
