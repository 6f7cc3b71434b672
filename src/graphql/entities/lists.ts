import type { GraphQLResolveInfo } from "graphql";
import { type ClassType, Int } from "type-graphql";
import { type Entity, isNumber } from "../../records/entities/entity.js";
import type { Group } from "../../records/lists/groups.js";
import type { RecordConnection } from "../../records/lists/listing.js";
import { type Aggregate, TOTAL_NAMES } from "../../records/lists/totals.js";
import { connectionType, PAGE_ARGS } from "../connections.js";
import { type InputSpec, inputType, objectType, type OutputSpec, type TypeThunk } from "../declare.js";
import { SortDirectionEnum } from "../enums.js";
import { DecimalScalar } from "../scalars.js";
import { groupsField, namesBelow } from "./groups.js";
import { keyEnum } from "./key-enum.js";
import { baseName, typesOf } from "./registry.js";

export const DecimalAggregate = objectType(
  "DecimalAggregate",
  "Totals of a number field over the values that the viewer may see. Each is null where there is none.",
  Object.entries({ sum: "The sum.", min: "The smallest.", max: "The largest.", avg: "The mean." }).map(
    ([name, description]) => ({ name, description, type: () => DecimalScalar, nullable: true }),
  ),
);

export function listArgs(key: string): InputSpec[] {
  const optional = { nullable: true };
  return [
    { ...optional, name: "filter", type: () => typesOf(key).filter, description: "Only the records that match." },
    {
      ...optional,
      name: "search",
      type: () => String,
      description:
        "Only the records with each of these words in some visible text field. Letter case, accents and the punctuation of phone numbers do not matter.",
    },
    {
      ...optional,
      name: "orderBy",
      type: () => [typesOf(key).order],
      description: "The order, most significant key first. Default: oldest first.",
    },
    ...PAGE_ARGS,
    {
      ...optional,
      name: "offset",
      type: () => Int,
      description:
        "How many to skip before the page: 10,000 at most unless the server is set otherwise. Not with `last`.",
    },
  ];
}

export function orderType(name: string, field: TypeThunk): ClassType {
  return inputType(`${name}Order`, `One key in the order of ${name} records. A hidden value sorts as null.`, [
    { name: "field", type: field, description: "What to order by." },
    { name: "direction", type: () => SortDirectionEnum, nullable: true, description: "Default: ASC." },
    {
      name: "inOptionOrder",
      type: () => Boolean,
      nullable: true,
      description: "For a SELECT field: follow the order of its options, and not the alphabet.",
    },
  ]);
}

export function entityOrderType(entity: Entity): ClassType {
  const name = baseName(entity);
  const field = keyEnum(entity, `${name}OrderField`, `What ${name} records can be ordered by.`, {
    reference: (key) => `By the title of \`${key}\`.`,
    owner: "By `ownerName`.",
  });
  return orderType(name, () => field);
}

export function entityConnectionType(entity: Entity): ClassType {
  const name = baseName(entity);
  const totals = aggregatesType(entity);
  const aggregates = (description: string): OutputSpec<Totals>[] =>
    totals ? [{ name: "aggregates", type: () => totals, description, read: (source) => source }] : [];
  const field = keyEnum(entity, `${name}GroupField`, `What ${name} records can be grouped by.`, {
    reference: (key) => `By \`${key}\`. The value is its id, and the label its title.`,
    owner: "By owner. The value is `ownerId`, and the label `ownerName`.",
  });
  return connectionType(name, () => typesOf(entity.key).record, [
    ...aggregates("Totals over all pages together."),
    groupsField(name, () => field, aggregates("Totals over the group's records.")),
  ]);
}

/** A connection, or one of its groups. */
export type Totals = RecordConnection | Group;

/** A list computes only the totals that are selected. A group has them already. */
export function readTotals(
  source: Totals,
  field: string,
  info: GraphQLResolveInfo,
): Partial<Aggregate> | Promise<Partial<Aggregate>> {
  if ("keys" in source) return source.aggregate(field);
  const selected = namesBelow(info);
  return source.aggregate(
    field,
    TOTAL_NAMES.filter((name) => selected.has(name)),
  );
}

function aggregatesType(entity: Entity): ClassType | undefined {
  const numbers = entity.fields.filter(isNumber);
  if (numbers.length === 0) return undefined;
  return objectType<Totals>(
    `${baseName(entity)}Aggregates`,
    `Totals over a list of ${baseName(entity)} records.`,
    numbers.map(({ name }) => ({
      name,
      type: () => DecimalAggregate,
      description: `Totals of \`${name}\`.`,
      read: (source, _args, _context, info) => readTotals(source, name, info),
    })),
  );
}
