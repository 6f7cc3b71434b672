import type { ClassType } from "type-graphql";
import { snakeCase } from "../../records/entities/define.js";
import { type Entity, isNumber, isOrderable } from "../../records/entities/entity.js";
import type { RecordConnection } from "../../records/lists/listing.js";
import { connectionType, PAGE_ARGS } from "../connections.js";
import { enumType, type InputSpec, inputType, objectType, type TypeThunk } from "../declare.js";
import { SortDirectionEnum } from "../enums.js";
import { DecimalScalar } from "../scalars.js";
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
  ];
}

export function orderType(name: string, field: TypeThunk): ClassType {
  return inputType(`${name}Order`, `One key in the order of ${name} records. A hidden value sorts as null.`, [
    { name: "field", type: field, description: "What to order by." },
    { name: "direction", type: () => SortDirectionEnum, nullable: true, description: "Default: ASC." },
  ]);
}

export function entityOrderType(entity: Entity): ClassType {
  const names = [...entity.fields.filter(isOrderable).map(({ name }) => name), "createdAt", "updatedAt"];
  const byConstant = new Map(names.map((name) => [snakeCase(name).toUpperCase(), name]));
  const field = enumType(
    `${baseName(entity)}OrderField`,
    `What ${baseName(entity)} records can be ordered by.`,
    Object.fromEntries([...byConstant].map(([constant, name]) => [constant, `By \`${name}\`.`])),
    (constant) => byConstant.get(constant) ?? constant,
  );
  return orderType(baseName(entity), () => field);
}

export function entityConnectionType(entity: Entity): ClassType {
  const node = (): ClassType => typesOf(entity.key).record;
  const numbers = entity.fields.filter(isNumber);
  if (numbers.length === 0) return connectionType(baseName(entity), node);
  const aggregates = objectType<RecordConnection>(
    `${baseName(entity)}Aggregates`,
    `Totals over a list of ${baseName(entity)} records.`,
    numbers.map(({ name }) => ({
      name,
      type: () => DecimalAggregate,
      description: `Totals of \`${name}\`.`,
      read: (connection) => connection.aggregate(name),
    })),
  );
  return connectionType(baseName(entity), node, [
    {
      name: "aggregates",
      type: () => aggregates,
      description: "Totals over all pages together.",
      read: (connection: RecordConnection) => connection,
    },
  ]);
}
