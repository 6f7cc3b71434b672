import { quoted } from "./errors.js";
import type { RawRecord } from "./records.js";

const MAX_NOTES = 10;

/** A company can be called Total, so these labels count only at the end of the table. */
const TOTAL = /^(?:totals?|sum|summe|gesamt|totaal|totale)\s*:?$/i;
const CERTAIN_TOTAL =
  /^(?:(?:grand |sub[- ]?|sous-)totals?|total g[eé]n[eé]ral|gesamt(?:summe|ergebnis)|zwischensumme|eindtotaal)\s*:?$/i;
const COUNTED_TOTAL =
  /^(?:grand |sub)?totals?(?: ?\(\d[\d,. ]*(?:records?|rows?)?\)|:? \d[\d,. ]*(?:records?|rows?)):?$/i;

/** What reports print below their table, and hardly anyone calls a record. */
const NOTE_WORDING =
  /internal use|^(?:strictly )?confidential(?:$| information| ?[-–:])|do not distribute|all rights reserved|^©|^copyright (?:©|\(c\)|\d{4})|^(?:report )?(?:generated|exported|printed) (?:by|on|at|from)\b|^page \d+ of \d+$|^vertraulich$|internen gebrauch|usage interne|uso interno/i;

/** A row that fills only the table's first column. */
interface LoneRow {
  row: number;
  text: string;
  emptyRowsAbove: number;
}

/**
 * Finds the totals and notes that reports put below their table. Once a spreadsheet has saved the file, a note has as
 * many cells as a record, so it is told from a record that has only a name by its wording or by how it stands apart.
 */
export class Footer {
  private lastRow: number | undefined;
  private fullRows = 0;
  /** The lone rows that end the file so far. */
  private tail: LoneRow[] = [];
  /** Set where the row before `tail` is labelled as a total. */
  private totalRow: number | undefined;
  /** Whether the table itself has lone rows, or empty rows. Such rows at its end then mean nothing. */
  private hasLoneRows = false;
  private hasEmptyRows = false;

  constructor(private readonly firstColumn: number) {}

  observe({ row, cells }: RawRecord): void {
    const emptyRowsAbove = row - (this.lastRow ?? row - 1) - 1;
    this.lastRow = row;
    const text = cells[this.firstColumn];
    if (text && cells.findLastIndex(Boolean) === cells.findIndex(Boolean)) {
      if (this.tail.push({ row, text, emptyRowsAbove }) <= MAX_NOTES) return;
      this.tail.shift();
      this.hasLoneRows = true;
      this.totalRow = undefined;
      return;
    }
    this.totalRow = this.fullRows + this.tail.length > 0 && isLabelled(cells, TOTAL) ? row : undefined;
    this.fullRows++;
    this.hasLoneRows ||= this.tail.length > 0;
    this.hasEmptyRows ||= emptyRowsAbove > 0 && this.totalRow === undefined;
    if (this.tail.length > 0) this.tail = [];
  }

  /** Only once every row has been observed. */
  fault({ row, cells }: RawRecord): string | undefined {
    const label = cells.find(Boolean) ?? "";
    if (COUNTED_TOTAL.test(label) || isLabelled(cells, CERTAIN_TOTAL)) {
      return `${quoted(label)} looks like a total. Remove the row or, if it is a record, name it otherwise.`;
    }
    const [first] = this.tail;
    if (row === this.totalRow) {
      const endsTable = !first || this.firstNote() === first || (!this.hasLoneRows && this.fullRows > 2);
      return endsTable ? footerFault(label, "a total") : undefined;
    }
    const isNote = first && row >= first.row && row >= (this.firstNote()?.row ?? Infinity);
    return isNote ? footerFault(label, "a note below the table") : undefined;
  }

  private firstNote(): LoneRow | undefined {
    const { tail } = this;
    const worded = tail.findIndex(({ text }) => NOTE_WORDING.test(text));
    if (worded >= 0) {
      const apart = tail.slice(0, worded + 1).findLast(({ emptyRowsAbove }) => emptyRowsAbove > 0);
      if (this.totalRow !== undefined) return tail[0];
      return apart ?? (this.fullRows > 0 ? tail[worded] : undefined);
    }
    const [first] = tail;
    if (!first || this.fullRows === 0 || this.hasLoneRows || this.hasEmptyRows) return undefined;
    const standsApart = first.emptyRowsAbove > 1 || (first.emptyRowsAbove === 1 && tail.length > 1);
    return standsApart && tail.some(({ text }) => text.split(" ").length > 2) ? first : undefined;
  }
}

export function footerFault(text: string, looksLike: string): string {
  return `${quoted(text)} looks like ${looksLike}. Remove the row or, if it is a record, move it to the top of the table.`;
}

/** Whether the row has this label, and otherwise only figures. */
function isLabelled(cells: string[], pattern: RegExp): boolean {
  if (!pattern.test(cells.find(Boolean) ?? "")) return false;
  const figures = cells.filter(Boolean).slice(1);
  return figures.length > 0 && figures.every((figure) => !/\p{L}{4}/u.test(figure));
}
