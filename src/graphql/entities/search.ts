import { ID, Int } from "type-graphql";
import { type Match, typeAhead, type TypeAheadArgs } from "../../records/lists/type-ahead.js";
import { objectType, type OperationSpec } from "../declare.js";
import { EntityRecordInterface } from "./record-interface.js";

const SearchResult = objectType<Match>("SearchResult", "A record that `search` found.", [
  { name: "id", type: () => ID, description: "The record's id." },
  { name: "entity", type: () => String, description: "The name of its entity.", read: ({ entity }) => entity.name },
  {
    name: "title",
    type: () => String,
    nullable: true,
    description: "The fields that name it, without those that are hidden. Null if none is left.",
  },
  {
    name: "record",
    type: () => EntityRecordInterface,
    nullable: true,
    rule: "through the store",
    description: "The record itself. Null only if it was deleted or hidden during the request.",
    read: ({ entity, id }, _args, context, info) => context.storeFor(info).findStored(entity, id),
  },
]);

export const SEARCH: OperationSpec = {
  kind: "query",
  rule: "signed in",
  name: "search",
  type: () => [SearchResult],
  description:
    "Type-ahead across entities: the records in which each word of the text starts a word of the title or of an email address. Best match first.",
  args: [
    {
      name: "text",
      type: () => String,
      description: "What was typed so far. Letter case, accents and punctuation do not matter.",
    },
    { name: "entities", type: () => [String], nullable: true, description: "The entities to search. Default: all." },
    {
      name: "first",
      type: () => Int,
      nullable: true,
      description: "How many to give: 10 by default, and at most as many as a page of a list.",
    },
  ],
  resolve: ({ store }, args: TypeAheadArgs) => typeAhead(store, args),
};
