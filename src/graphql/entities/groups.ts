import { type GraphQLResolveInfo, Kind, type SelectionSetNode, valueFromASTUntyped } from "graphql";
import { Int } from "type-graphql";
import type { DateBucket } from "../../records/lists/group-keys.js";
import type { Group, GroupArgs } from "../../records/lists/groups.js";
import type { RecordConnection } from "../../records/lists/listing.js";
import { enumType, inputType, objectType, type OutputSpec, type TypeThunk } from "../declare.js";

const DateBucketEnum = enumType<DateBucket>("DateBucket", "A span of the calendar. Its key is its first day.", {
  DAY: "A day.",
  WEEK: "A week from Monday to Sunday.",
  MONTH: "A month.",
  QUARTER: "Three months, from January, April, July or October.",
  YEAR: "A year.",
});

const GroupKey = objectType("GroupKey", "What the records of a group have in common, for one entry of `by`.", [
  {
    name: "value",
    type: () => String,
    nullable: true,
    description: "A value as text, an id, a step or a bucket's first day. Null where it is empty or hidden.",
  },
  {
    name: "label",
    type: () => String,
    nullable: true,
    description: "For an id, the record's title or the owner's name. Otherwise the same as `value`.",
  },
]);

/** The field `groups` of `<name>Connection`, with its types. `totals` are the fields by which a group gives totals. */
export function groupsField(
  name: string,
  field: TypeThunk,
  totals: readonly OutputSpec<Group>[],
): OutputSpec<RecordConnection> {
  const nullable = true;
  const by = inputType(`${name}GroupBy`, `One thing to group ${name} records by: either a field or a workflow.`, [
    { name: "field", type: field, nullable, description: "A field, a timestamp or the owner." },
    {
      name: "bucket",
      type: () => DateBucketEnum,
      nullable,
      description: "For a date, or a moment in the viewer's time zone: the span to group by. Default: DAY.",
    },
    { name: "workflow", type: () => String, nullable, description: "The name of a workflow, to group by its step." },
  ]);
  const group = objectType<Group>(`${name}Group`, `The ${name} records of a list that have the same keys.`, [
    { name: "keys", type: () => [GroupKey], description: "One for each entry of `by`." },
    { name: "count", type: () => Int, description: "How many records it has." },
    ...totals,
  ]);
  return {
    name: "groups",
    type: () => [group],
    description: "The records of all pages together, in groups that are ordered by their keys, with nulls last.",
    args: [
      { name: "by", type: () => [by], description: "One to four things to group by." },
      {
        name: "atMost",
        type: () => Int,
        nullable,
        description:
          "More groups than this give LIMIT_EXCEEDED: 1,000 by default, and 10,000 at most unless the server is set otherwise.",
      },
    ],
    read: (connection, args: GroupArgs, _context, info) => connection.groups(args, namesBelow(info)),
  };
}

/** The names of all fields that are selected below this one, and the names that their `field` arguments give. */
export function namesBelow({ fieldNodes, fragments, variableValues }: GraphQLResolveInfo): Set<string> {
  const names = new Set<string>();
  // A set's loop also visits what is added meanwhile, and visits each fragment only once.
  const sets = new Set<SelectionSetNode | undefined>(fieldNodes.map(({ selectionSet }) => selectionSet));
  for (const set of sets) {
    for (const selection of set?.selections ?? []) {
      sets.add((selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection)?.selectionSet);
      if (selection.kind !== Kind.FIELD) continue;
      names.add(selection.name.value);
      const field = selection.arguments?.find(({ name }) => name.value === "field");
      if (field) names.add(String(valueFromASTUntyped(field.value, variableValues)));
    }
  }
  return names;
}
