import { posix } from "node:path";
import { type Archive, notAWorkbook } from "./archive.js";
import { type NumberStyle, styleOf } from "./numbers.js";
import { readXml } from "./xml.js";

/** Cells refer to these parts by position, so they are held in memory while a sheet streams by. */
const TEXTS = { what: "A workbook's texts", maxBytes: 64 * 2 ** 20 };
const SETTINGS = { what: "A workbook's styles and settings", maxBytes: 16 * 2 ** 20 };

export interface Sheet {
  name: string;
  part: string;
  isHidden: boolean;
}

export interface Workbook {
  sheets: Sheet[];
  texts: string[];
  styles: NumberStyle[];
  /** Whether days are counted from 1904, as in old workbooks from a Mac. */
  is1904: boolean;
}

interface Relation {
  /** The last word of its type, such as `worksheet`. */
  type: string;
  part: string;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = partOfType(await relationsOf(archive, ""), "officeDocument");
  if (main === undefined) throw notAWorkbook();
  const relations = await relationsOf(archive, main);
  const sheets: Sheet[] = [];
  let is1904 = false;
  await readXml(archive.read(main, SETTINGS), {
    open(name, attribute) {
      if (name === "workbookPr") is1904 ||= ["1", "true"].includes(attribute("date1904") ?? "");
      const relation = name === "sheet" ? relations.get(attribute(":id") ?? "") : undefined;
      if (relation?.type !== "worksheet") return;
      const isHidden = (attribute("state") ?? "visible") !== "visible";
      sheets.push({ name: attribute("name") ?? "", part: relation.part, isHidden });
    },
  });
  if (sheets.length === 0) throw notAWorkbook();
  const [texts, styles] = [partOfType(relations, "sharedStrings"), partOfType(relations, "styles")];
  return {
    sheets,
    is1904,
    texts: texts === undefined ? [] : await readTexts(archive, texts),
    styles: styles === undefined ? [] : await readStyles(archive, styles),
  };
}

const partOfType = (relations: Map<string, Relation>, wanted: string): string | undefined =>
  [...relations.values()].find(({ type }) => type === wanted)?.part;

async function relationsOf(archive: Archive, source: string): Promise<Map<string, Relation>> {
  const folder = posix.dirname(source);
  const relations = new Map<string, Relation>();
  await readXml(archive.read(posix.join(folder, "_rels", `${posix.basename(source)}.rels`), SETTINGS), {
    open(name, attribute) {
      if (name !== "Relationship") return;
      const part = posix.resolve("/", folder, attribute("Target") ?? "").slice(1);
      relations.set(attribute("Id") ?? "", { type: posix.basename(attribute("Type") ?? ""), part });
    },
  });
  return relations;
}

/** Gathers the text of a cell or of a shared string: its runs, without the hints on how to pronounce them. */
export class CellText {
  private text = "";
  private isInText = false;
  private isInHint = false;

  get length(): number {
    return this.text.length;
  }

  /** Call this at the start and at the end of each element. */
  pass(name: string, isStart: boolean): void {
    if (name === "t" || name === "v") this.isInText = isStart;
    else if (name === "rPh") this.isInHint = isStart;
  }

  add(text: string): void {
    if (this.isInText && !this.isInHint) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = "";
    // This is how the format writes control characters, such as _x000D_.
    return text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

async function readTexts(archive: Archive, part: string): Promise<string[]> {
  const texts: string[] = [];
  const current = new CellText();
  await readXml(archive.read(part, TEXTS), {
    open: (name) => current.pass(name, true),
    text: (text) => current.add(text),
    close(name) {
      if (name !== "si") return current.pass(name, false);
      const text = current.take();
      // A blank cell counts toward no limit, so a long blank text must not be read again for each cell that has it.
      texts.push(text.trim() === "" ? "" : text);
    },
  });
  return texts;
}

async function readStyles(archive: Archive, part: string): Promise<NumberStyle[]> {
  const formats = new Map<number, NumberStyle>();
  const styles: NumberStyle[] = [];
  let section: string | undefined;
  await readXml(archive.read(part, SETTINGS), {
    open(name, attribute) {
      if (name === "numFmts" || name === "cellXfs") section = name;
      const id = Number(attribute("numFmtId") ?? 0);
      if (name === "numFmt" && section === "numFmts") formats.set(id, styleOf(id, attribute("formatCode")));
      if (name !== "xf" || section !== "cellXfs") return;
      const style = formats.get(id) ?? styleOf(id, undefined);
      formats.set(id, style);
      styles.push(style);
    },
    close(name) {
      if (name === section) section = undefined;
    },
  });
  return styles;
}
