import { Footer, footerFault } from "./footer.js";
import type { Layout } from "./layout.js";
import type { RawRecord } from "./records.js";

/** Checks that a row's cells line up with the header. Call `observe` for every row before calling `fault` for any. */
export class RowShape {
  rowCount = 0;
  private readonly namedWidth: number;
  private readonly unnamedInUse = new Set<number>();
  private readonly footer: Footer;
  private narrowest = Infinity;
  private last: RawRecord | undefined;
  private writesEmptyCells = false;
  /** The first of the one-cell rows that end the file, if they stand out from the table. */
  private footerRow: number | undefined;

  constructor(private readonly layout: Layout) {
    this.namedWidth = layout.headers.findLastIndex(Boolean) + 1;
    this.footer = new Footer(layout.headers.findIndex(Boolean));
  }

  observe(record: RawRecord): void {
    const { row, cells } = record;
    this.rowCount++;
    this.footer.observe(record);
    this.narrowest = Math.min(this.narrowest, cells.length);
    for (let index = 0; index < this.namedWidth; index++) {
      if (cells[index] && this.layout.headers[index] === "") this.unnamedInUse.add(index);
    }
    if (cells.length > 1 || this.namedWidth === 1) this.footerRow = undefined;
    else if (this.standsOut(record)) this.footerRow ??= row;
    this.writesEmptyCells ||= cells.at(-1) === "";
    this.last = record;
  }

  /** Columns that hold values but have no header. */
  unnamedColumns(): string[] {
    return [...this.unnamedInUse].sort((a, b) => a - b).map((index) => `(column ${index + 1})`);
  }

  fault(record: RawRecord): string | undefined {
    const { row, cells } = record;
    const { headers, delimiter } = this.layout;
    // Even an empty extra cell may mean that an unquoted delimiter has shifted the row, unless every row has one.
    const allowed = this.rowCount > 1 ? Math.max(headers.length, this.narrowest) : headers.length;
    if (cells.length > allowed || cells.findLastIndex(Boolean) >= this.namedWidth) {
      return `This row has ${cells.length} cells, but the header names ${this.namedWidth}. Put a value that holds ${JSON.stringify(delimiter)} in double quotes, or give the column a header.`;
    }
    if (this.footerRow !== undefined && row >= this.footerRow) {
      return footerFault(cells[0] ?? "", "a note below the table");
    }
    const footer = this.footer.fault(record);
    if (footer) return footer;
    if (cells.length === 1 && this.namedWidth > 2 && this.splitsOtherwise(cells[0] ?? "")) {
      return `This row is not split by ${JSON.stringify(delimiter)} as the header is. Use one separator throughout.`;
    }
    if (this.namedWidth > 1 && headers.every((header, index) => header === (cells[index] ?? ""))) {
      return "This row repeats the header. Remove it.";
    }
    return undefined;
  }

  private standsOut({ row, cells }: RawRecord): boolean {
    if (!this.last) return false;
    const isApart = row > this.last.row + 1;
    return isApart || (this.writesEmptyCells && this.namedWidth > 2) || !/[\p{L}\p{N}]/u.test(cells[0] ?? "");
  }

  private splitsOtherwise(text: string): boolean {
    return [",", ";", "\t", "|"].some((sign) => text.split(sign).length >= this.namedWidth);
  }
}
