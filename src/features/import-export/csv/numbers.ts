import { Unreadable } from "./errors.js";
import type { DecimalMark } from "./options.js";

const MAX_LENGTH = 1000;
const CANONICAL = /^(?:0|-?[1-9]\d*)(?:\.\d+)?$/;
const PARTS = /^([^\d.,]*)([.,]?\d(?:[\d.,'’\s]*\d)?)(?:e([+-]?\d{1,3}))?(?:[.,][-–]|[.,])?(\D*)$/i;
/**
 * A currency symbol. Only known letters may precede it, because in 5 M€, 50 K$ or 3 T€ the letter multiplies the
 * amount.
 */
const CURRENCY_SIGN =
  /^(?:\p{Sc}|(?:A|AR|AUD?|C|CAD?|CL|COL?|EC|HKD?|J|MXN?|N|NT|NZD?|R|RD|S|SGD?|TT|USD?)\$|(?:CN|JP)[¥￥]|(?:E|GB)£|kr\.?|zł|Kč|Ft|円|元)$/u;
const CURRENCY_CODES = new Set(Intl.supportedValuesOf("currency"));

/** Groups of three, or Indian groups of two before the last three, with one separator throughout. */
function digitsPattern(mark: string, otherMark: string): RegExp {
  const separator = `[${otherMark}'’\\s]`;
  const western = `[1-9]\\d{0,2}(?<a>${separator})\\d{3}(?:\\k<a>\\d{3})*`;
  const indian = `[1-9]\\d?(?<b>${separator})(?:\\d{2}\\k<b>)+\\d{3}`;
  return new RegExp(`^(?<whole>\\d*|${western}|${indian})(?:[${mark}](?<fraction>\\d+))?$`);
}

const DIGITS = { ".": digitsPattern(".", ","), ",": digitsPattern(",", ".") };

const NOT_A_NUMBER = new Unreadable("is not a number. Write it like 1234.56, or leave the cell empty.");

export const ROUNDED =
  "has probably been rounded by a spreadsheet. Format the column to show every digit, and save again. If they are lost, take them from the original file.";

/** Whether text is what a spreadsheet makes of a long phone number or code: 4.93056E+11. */
export function looksRounded(text: string): boolean {
  const [, fraction = "", exponent] = /^[1-9](?:[.,](\d+))?E\+(\d\d)$/.exec(text) ?? [];
  return Number(exponent) > Math.max(5, fraction.length);
}

/**
 * The canonical text of a number, with as many decimal places as were written. No float is used, so no digit is lost.
 */
export function readDecimal(text: string, mark: DecimalMark): string | Unreadable {
  if (text.length > MAX_LENGTH) return NOT_A_NUMBER;
  if (CANONICAL.test(text) && (mark === "." || !text.includes("."))) return text;
  const [, before = "", digits, exponent, after = ""] = PARTS.exec(text) ?? [];
  if (digits === undefined) return NOT_A_NUMBER;
  if (after.includes("%")) return new Unreadable("is a percentage. Write the number to store, without the % sign.");
  if (after.includes("+")) return new Unreadable("is a lower bound. Write the number to store, without the + sign.");
  const signs = (before + after).replace(/[^-−–+()]/g, "");
  const currency = currencyIn(before + after);
  if (!/^(?:[-−–+]|\(\))?$/.test(signs) || (currency !== "" && !isCurrency(currency))) return NOT_A_NUMBER;

  const groups = DIGITS[mark].exec(digits)?.groups;
  if (!groups) {
    if (!DIGITS[mark === "." ? "," : "."].test(digits)) return NOT_A_NUMBER;
    const name = mark === "." ? "point" : "comma";
    return new Unreadable(
      `does not fit this column, which is read with a decimal ${name}. Write its numbers alike, or set the option decimal.`,
    );
  }
  const value = shifted((groups.whole ?? "").replace(/\D/g, ""), groups.fraction ?? "", Number(exponent ?? 0));
  if (value instanceof Unreadable) return value;
  return signs !== "" && signs !== "+" && /[1-9]/.test(value) ? `-${value}` : value;
}

export function readInteger(text: string, mark: DecimalMark): number | Unreadable {
  const decimal = readDecimal(text, mark);
  if (decimal instanceof Unreadable) return decimal;
  if (/\.0*[1-9]/.test(decimal)) return new Unreadable("is not a whole number.");
  const value = Number(decimal);
  return Number.isSafeInteger(value) ? value : new Unreadable("is too large for a whole number.");
}

/** The currency sign or code beside a number, if it has one. */
export function currencyOf(text: string): string | undefined {
  if (CANONICAL.test(text) || text.length > MAX_LENGTH) return undefined;
  const [, before = "", , , after = ""] = PARTS.exec(text) ?? [];
  const currency = currencyIn(before + after);
  return isCurrency(currency) ? currency : undefined;
}

function currencyIn(surroundings: string): string {
  return surroundings.replace(/[-−–+()\s]/g, "");
}

function isCurrency(text: string): boolean {
  return CURRENCY_SIGN.test(text) || CURRENCY_CODES.has(text);
}

function shifted(whole: string, fraction: string, exponent: number): string | Unreadable {
  // From twelve digits on, Excel saves the rounded form that it displays.
  if (exponent >= 11 && exponent > fraction.length) return new Unreadable(ROUNDED);
  const point = Math.max(0, whole.length + exponent);
  const digits = ("0".repeat(Math.max(0, -whole.length - exponent)) + whole + fraction).padEnd(point, "0");
  const integer = digits.slice(0, point).replace(/^0+/, "") || "0";
  return point < digits.length ? `${integer}.${digits.slice(point)}` : integer;
}
