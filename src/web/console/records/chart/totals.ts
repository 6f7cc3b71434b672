import { ApiError, operation, request } from "../../api/client.js";
import { getToken, onTokenChange } from "../../api/token.js";
import { inWords } from "../../components/words.js";
import { ChartViewerDocument } from "../../generated/graphql.js";
import { type Entity, stepLabel } from "../data/entity.js";
import { keyName, listField, sumSelection, typeName } from "../data/operations.js";
import type { Settings } from "../fields/format.js";

/** Something that records can be grouped by. */
export interface Grouping {
  value: string;
  label: string;
  /** The entry of `by`, as GraphQL text. */
  by: string;
  /** Its keys in their own order, which show even when empty. */
  keys?: readonly string[];
  isMonthly?: boolean;
  keyLabel?(key: string, settings: Settings): string;
}

export interface Group {
  key: string | null;
  label: string | null;
  count: number;
  sum: string | null;
}

export interface Totals {
  count: number;
  sum: string | null;
  groups: Group[];
}

export function groupingsOf(entity: Entity): Grouping[] {
  const byField = (name: string, label = inWords(name), bucket = ""): Grouping => {
    const key = keyName(entity, name);
    return { value: name, label, by: `{ field: ${entity.isCustom ? `"${key}"` : key} ${bucket} }` };
  };
  const monthly = (name: string, label: string): Grouping => ({
    ...byField(name, `${label}, by month`, "bucket: MONTH"),
    isMonthly: true,
    keyLabel: (key, { locale }) =>
      new Date(key).toLocaleDateString(locale, { timeZone: "UTC", month: "short", year: "numeric" }),
  });
  const fields = (...types: string[]): Entity["fields"] => entity.fields.filter(({ type }) => types.includes(type));
  return [
    ...entity.workflows.map((workflow) => ({
      value: `step:${workflow.name}`,
      label: stepLabel(entity, workflow),
      by: `{ workflow: ${JSON.stringify(workflow.name)} }`,
      keys: workflow.steps,
      keyLabel: inWords,
    })),
    ...fields("SELECT").map(({ name, options }) => ({ ...byField(name), keys: options ?? [] })),
    ...(entity.ownershipType === "NONE" ? [] : [byField("owner")]),
    ...fields("REFERENCE").map(({ name }) => byField(name)),
    ...fields("BOOLEAN").map(({ name }) => ({
      ...byField(name),
      keyLabel: (key: string) => (key === "true" ? "Yes" : "No"),
    })),
    ...fields("DATE", "DATETIME").map(({ name }) => monthly(name, inWords(name))),
    monthly("createdAt", "Created"),
  ];
}

export interface TotalsQuestion {
  entity: Entity;
  by: string;
  /** The field to sum. */
  summed?: string;
  filter?: object;
  search?: string;
}

interface Summed {
  aggregate?: { sum: string | null };
  aggregates?: Summed;
}

interface Answer {
  list: Summed & {
    totalCount: number;
    groups: (Summed & { count: number; keys: { value: string | null; label: string | null }[] })[];
  };
}

const sumOf = (found: Summed): string | null => (found.aggregates ?? found).aggregate?.sum ?? null;

async function totalsWith(token: string | null, question: TotalsQuestion, signal: AbortSignal): Promise<Totals> {
  const { entity, by, summed, filter, search } = question;
  const sum = summed ? sumSelection(entity, summed) : "";
  const query = operation<Answer>(`query RecordTotals($filter: ${typeName(entity)}Filter, $search: String) {
    list: ${listField(entity, "filter: $filter, search: $search")} {
      totalCount ${sum} groups(by: [${by}]) { keys { value label } count ${sum} }
    }
  }`);
  const { list } = await request(query, { filter, search }, { signal, token });
  return {
    count: list.totalCount,
    sum: sumOf(list),
    groups: list.groups.map((group) => {
      const { value = null, label = null } = group.keys[0] ?? {};
      return { key: value, label, count: group.count, sum: sumOf(group) };
    }),
  };
}

/** By user. The history notes each `viewAs`, so a token is used for as long as it works. It is never stored. */
const viewerTokens = new Map<string, Promise<string>>();
onTokenChange(() => viewerTokens.clear());

/** The totals as the viewer sees them or, with `userId`, as that user does. */
export async function fetchTotals(
  question: TotalsQuestion,
  userId: string | undefined,
  signal: AbortSignal,
): Promise<Totals> {
  if (!userId) return totalsWith(getToken(), question, signal);
  const kept = viewerTokens.get(userId);
  const token = kept ?? request(ChartViewerDocument, { userId }).then(({ viewAs }) => viewAs.token);
  viewerTokens.set(userId, token);
  token.catch(() => viewerTokens.delete(userId));
  try {
    return await totalsWith(await token, question, signal);
  } catch (error) {
    if (!kept || !(error instanceof ApiError) || error.code !== "UNAUTHENTICATED") throw error;
    viewerTokens.delete(userId);
    return fetchTotals(question, userId, signal);
  }
}
