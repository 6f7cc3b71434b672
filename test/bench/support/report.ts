import { progress } from "./progress.ts";

/** Three significant digits, or all those before the point. */
export const figure = (value: number) =>
  value >= 100 ? Math.round(value).toLocaleString("en") : value.toFixed(value >= 10 ? 1 : 2);

export const times = (ratio: number) => `${figure(ratio)}x`;
export const percent = (share: number) => `${Math.round(share * 100)}%`;

/** As Markdown, ready for docs/performance.md. */
export function printTable(title: string, header: string[], rows: string[][]): void {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...rows].map((row) => row[column].length)));
  const line = (cells: string[]) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  progress("");
  console.log(
    [`\n### ${title}\n`, ...[header, widths.map((width) => "-".repeat(width)), ...rows].map(line)].join("\n"),
  );
}

const targets: string[][] = [];

export function target(goal: string, measured: string, isMet: boolean): void {
  targets.push([goal, measured, isMet ? "met" : "**missed**"]);
}

export const printTargets = () => printTable("Targets", ["Target", "Measured", "Result"], targets);

/** One row for each kind of work, and one column for each viewer. */
export function printGrid<Cell extends { row: string; column: string }>(
  title: string,
  cells: Cell[],
  text: (cell: Cell) => string,
): void {
  const rows = [...Map.groupBy(cells, ({ row }) => row)].map(([name, own]) => [name, ...own.map(text)]);
  printTable(title, ["Work", ...new Set(cells.map(({ column }) => column))], rows);
}
