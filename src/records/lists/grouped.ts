/** The rows of each parent, in the order of the ids, as a loader must give them. */
export function groupedBy<Row extends { parentId: string }>(parentIds: readonly string[], rows: Row[]): Row[][] {
  const groups = new Map(parentIds.map((id): [string, Row[]] => [id, []]));
  for (const row of rows) groups.get(row.parentId)?.push(row);
  return parentIds.map((id) => groups.get(id) ?? []);
}
