/** What a cell's format says about its number. `digits` is the width of a code with leading zeros, such as 01234. */
export type NumberStyle = { kind: "plain" | "date" | "time" | "percent" } | { kind: "code"; digits: number };

const DAY_MILLISECONDS = 86_400_000;
const LAST_DAY = Date.UTC(9999, 11, 31);

const isBetween = (id: number, ranges: [number, number][]): boolean =>
  ranges.some(([min, max]) => id >= min && id <= max);

/** `code` is undefined for the formats that are built in, which a workbook names only by their ids. */
export function styleOf(id: number, code: string | undefined): NumberStyle {
  if (code === undefined) {
    if (id === 9 || id === 10) return { kind: "percent" };
    if (
      isBetween(id, [
        [18, 21],
        [32, 33],
        [45, 47],
      ])
    )
      return { kind: "time" };
    return {
      kind: isBetween(id, [
        [14, 22],
        [27, 36],
        [50, 58],
      ])
        ? "date"
        : "plain",
    };
  }
  const signs = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|general/gi, "");
  if (/[yd]/i.test(signs) || /^[^hs]*mmm/i.test(signs)) return { kind: "date" };
  if (/[hs]/i.test(signs)) return { kind: "time" };
  if (signs.includes("%")) return { kind: "percent" };
  return /^0{2,30}$/.test(code) ? { kind: "code", digits: code.length } : { kind: "plain" };
}

/** A stored number as the text that an import reads: a date in ISO form, and a number with all its digits. */
export function numberText(stored: string, style: NumberStyle, is1904: boolean): string {
  const number = Number(stored);
  if (!Number.isFinite(number)) return stored;
  if (style.kind === "percent") return `${decimalText(number * 100)}%`;
  if (style.kind === "code" && /^\d+$/.test(stored)) return stored.padStart(style.digits, "0");
  if (style.kind === "date" || style.kind === "time") {
    // The calendar of 1900 has a 29 February that never was, so its earlier days are one off.
    const start = is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, number < 60 ? 31 : 30);
    const moment = start + Math.round(number * 86_400) * 1000;
    if (number >= 0 && moment < LAST_DAY + DAY_MILLISECONDS) {
      const [day = "", time = ""] = new Date(moment).toISOString().slice(0, 19).split("T");
      if (number < 1 && style.kind === "time") return time;
      if (number === 0 && !is1904) return "";
      return time === "00:00:00" ? day : `${day} ${time}`;
    }
  }
  return /^-?\d+$/.test(stored) ? stored : decimalText(number);
}

/** A spreadsheet keeps 15 digits. Those beyond are noise, as in 0.30000000000000004, or are lost, which E+ shows. */
function decimalText(number: number): string {
  const rounded = Number(number.toPrecision(15));
  return Math.abs(rounded) >= 1e15 ? rounded.toExponential().toUpperCase() : String(rounded);
}
