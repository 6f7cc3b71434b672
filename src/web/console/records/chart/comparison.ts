import type { Settings } from "../fields/format.js";
import type { Group, Grouping, Totals } from "./totals.js";

/** What one viewer sees. */
export interface Series {
  name: string;
  color: string;
  totals: Totals;
}

/** One key, with each viewer's group in the order of the series. A viewer who sees no such record has none. */
export interface ComparedGroup {
  key: string | null;
  label: string;
  groups: (Group | undefined)[];
}

export const sizeOf = (group: Group | undefined, isSummed: boolean): number =>
  Number((isSummed ? group?.sum : group?.count) ?? 0);

/** Steps and options keep their order, and months theirs. Anything else comes largest first. */
export function compare(series: Series[], grouping: Grouping, isSummed: boolean, settings: Settings): ComparedGroup[] {
  const byKey = series.map(({ totals }) => new Map(totals.groups.map((group) => [group.key, group])));
  const keys = new Set([...(grouping.keys ?? []), ...byKey.flatMap((groups) => [...groups.keys()])]);
  const compared = [...keys].map((key): ComparedGroup => {
    const groups = byKey.map((each) => each.get(key));
    const given = groups.find((group) => group?.label)?.label;
    const label = key === null ? "Empty or hidden" : (grouping.keyLabel?.(key, settings) ?? given ?? "No name");
    return { key, label, groups };
  });
  const largest = ({ groups }: ComparedGroup): number => Math.max(...groups.map((group) => sizeOf(group, isSummed)));
  return compared.sort((a, b) => {
    if (a.key === null || b.key === null) return a.key === null ? 1 : -1;
    if (grouping.keys) return 0;
    return grouping.isMonthly ? a.key.localeCompare(b.key) : largest(b) - largest(a);
  });
}
