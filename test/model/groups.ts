import type { DateBucket } from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { isNumeric } from "./comparisons.js";
import { matchingRows, totalsOf } from "./expected-lists.js";
import { seenValue, seenWorkflows } from "./expected-records.js";
import { filterInput } from "./lists.js";
import { listName, orderName, typeName } from "./names.js";
import type { Question } from "./questions.js";
import type { Rights } from "./rights.js";
import { seenTitle } from "./titles.js";
import type { Row, World } from "./world.js";

export interface GroupBy {
  field?: string;
  bucket?: DateBucket;
  workflow?: string;
}

/** The groups in the server's order, each with the sum of the entity's first number field. */
export async function askGroups(
  client: Client,
  world: World,
  { entity: name, filter, search }: Question,
  by: GroupBy[],
) {
  const entity = world.entity(name);
  const [type, number] = [typeName(entity), entity.fields.find(isNumeric)?.name];
  const totals = entity.isCustom
    ? `total: aggregate(field: "${number}") { sum }`
    : `aggregates { total: ${number} { sum } }`;
  const { list } = await client.run(
    `query ($filter: ${type}Filter, $search: String, $by: [${type}GroupBy!]!) {
      list: ${listName(entity)}(filter: $filter, search: $search ${entity.isCustom ? `entity: "${name}"` : ""}) {
        groups(by: $by) { keys { value label } count ${number ? totals : ""} }
      }
    }`,
    {
      filter: filter && filterInput(world, name, filter),
      search,
      by: by.map((entry) => ({ ...entry, field: entry.field && orderName(entity, entry.field) })),
    },
  );
  return list.groups.map((group) => {
    const sum = (group.aggregates ?? group).total?.sum ?? null;
    return { keys: group.keys, count: group.count, sum: sum && Number(sum) };
  });
}

function firstDay(day: string, bucket: DateBucket) {
  const date = new Date(day);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
  const start = {
    DAY: date.getTime(),
    WEEK: date.getTime() - ((date.getUTCDay() + 6) % 7) * 86_400_000,
    MONTH: Date.UTC(year, month),
    QUARTER: Date.UTC(year, month - (month % 3)),
    YEAR: Date.UTC(year, 0),
  }[bucket];
  return new Date(start).toISOString().slice(0, 10);
}

function keyOf(rights: Rights, row: Row, { field: name, bucket, workflow }: GroupBy) {
  const { world, user, organizationId } = rights;
  const same = (value: string | null) => ({ value, label: value });
  if (workflow) return same(seenWorkflows(rights, row).find((seen) => seen.workflow === workflow)?.step ?? null);
  if (name === "owner") return { value: row.ownerId, label: world.nameOf(row.ownerId) };
  const field = world.field(row.entity, name);
  const value = seenValue(rights, row, field);
  if (value === null) return same(null);
  if (field.type === "REFERENCE") return { value, label: seenTitle(rights, world.row(value)) };
  if (!bucket) return same(String(value));
  const ownZone = (user.values.timeZone ?? world.row(organizationId).values.timeZone) as string;
  const day = new Date(value as string).toLocaleDateString("sv", { timeZone: field.type === "DATE" ? "UTC" : ownZone });
  return same(firstDay(day, bucket));
}

/** In no particular order. */
export function expectedGroups(rights: Rights, question: Question, by: GroupBy[]) {
  const groups = new Map<string, Row[]>();
  for (const row of matchingRows(rights, question)) {
    const keys = JSON.stringify(by.map((entry) => keyOf(rights, row, entry)));
    groups.set(keys, [...(groups.get(keys) ?? []), row]);
  }
  const number = rights.world.entity(question.entity).fields.find(isNumeric);
  return [...groups].map(([keys, rows]) => ({
    keys: JSON.parse(keys),
    count: rows.length,
    sum: number ? totalsOf(rights, rows, number).sum : null,
  }));
}
