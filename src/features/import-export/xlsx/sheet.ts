import { fileError } from "../csv/errors.js";
import type { DecimalMark } from "../csv/options.js";
import { MAX_ROW_BYTES } from "../csv/records.js";
import { type Archive, notAWorkbook } from "./archive.js";
import { numberText } from "./numbers.js";
import { CellText, type Sheet, type Workbook } from "./workbook.js";
import { parseXml, type XmlHandler } from "./xml.js";

/** The format's own limits. */
const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;

/** A row's cells by their columns, from 0. Empty cells are left out. */
export interface SheetRow {
  row: number;
  cells: Map<number, string>;
  width: number;
}

/** The rows that are not empty, in order. */
export async function* sheetRows(
  archive: Archive,
  workbook: Workbook,
  { part }: Sheet,
  decimal: DecimalMark,
): AsyncGenerator<SheetRow[]> {
  const collector = new RowCollector(workbook, decimal);
  const parsing = parseXml(archive.read(part), collector);
  try {
    while (!(await parsing.next()).done) yield collector.rows.splice(0);
  } finally {
    await parsing.return(undefined);
  }
}

class RowCollector implements XmlHandler {
  readonly rows: SheetRow[] = [];
  private current: SheetRow = { row: 0, cells: new Map(), width: 0 };
  private characters = 0;
  private cell = { column: -1, type: "n", style: 0, hasFormula: false };
  private readonly content = new CellText();
  /** Drawings and extensions have elements of the same names. */
  private isInData = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly decimal: DecimalMark,
  ) {}

  open(name: string, attribute: (name: string) => string | undefined): void {
    if (!(this.isInData ||= name === "sheetData")) return;
    if (name === "row") {
      const row = Number(attribute("r") ?? this.current.row + 1);
      if (!Number.isInteger(row) || row <= this.current.row || row > MAX_ROWS) throw notAWorkbook();
      this.current = { row, cells: new Map(), width: 0 };
      this.characters = 0;
      this.cell.column = -1;
    } else if (name === "c") {
      const column = columnOf(attribute("r")) ?? this.cell.column + 1;
      if (column <= this.cell.column || column >= MAX_COLUMNS) throw notAWorkbook();
      this.cell = { column, type: attribute("t") ?? "n", style: Number(attribute("s") ?? 0), hasFormula: false };
    } else if (name === "f") this.cell.hasFormula = true;
    else this.content.pass(name, true);
  }

  text(text: string): void {
    this.content.add(text);
    this.checkLength(this.content.length);
  }

  close(name: string): void {
    if (!(this.isInData &&= name !== "sheetData")) return;
    if (name === "c") this.addCell();
    else if (name !== "row") this.content.pass(name, false);
    else if (this.current.width > 0) this.rows.push(this.current);
  }

  private addCell(): void {
    const text = this.valueOf(this.content.take());
    if (text.trim() === "") return;
    this.checkLength(text.length);
    this.characters += text.length;
    this.current.cells.set(this.cell.column, text);
    this.current.width = this.cell.column + 1;
  }

  private valueOf(stored: string): string {
    const { type, style, hasFormula, column } = this.cell;
    const { texts, styles, is1904 } = this.workbook;
    if (stored === "" && hasFormula && type !== "str") {
      const message = `The formula in column ${column + 1} has no result. Open the workbook in a spreadsheet, and save it.`;
      throw fileError(message, this.current.row);
    }
    if (stored === "") return "";
    if (type === "b") return stored === "1" || stored === "true" ? "TRUE" : "FALSE";
    if (type === "n") return numberText(stored, styles[style] ?? { kind: "plain" }, is1904).replace(".", this.decimal);
    const text = type === "s" ? texts[Number(stored)] : stored;
    if (text === undefined) throw notAWorkbook();
    return text;
  }

  private checkLength(more: number): void {
    if (this.characters + more <= MAX_ROW_BYTES) return;
    throw fileError("This row is longer than 1 MiB. Shorten it.", this.current.row);
  }
}

/** The column of an address such as AB12, from 0. */
function columnOf(address: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,4}/.exec(address ?? "")?.[0];
  return letters === undefined
    ? undefined
    : [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
