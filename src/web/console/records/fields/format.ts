import { DateTime } from "luxon";
import type { FieldType, SessionQuery } from "../../generated/graphql.js";
import type { Value } from "../data/operations.js";

export type Settings = SessionQuery["viewer"]["settings"];

/** A decimal is formatted from its text, so that no digit is lost. Cents show as two digits. */
export function formatNumber(value: string | number, { locale }: Settings): string {
  const minimumFractionDigits = /\.\d*[1-9]/.test(String(value)) ? 2 : 0;
  const format = new Intl.NumberFormat(locale, { minimumFractionDigits, maximumFractionDigits: 18 });
  return format.format(value as number);
}

/** A value as the viewer reads it. A reference needs its title, and is not for this function. */
export function formatValue(type: FieldType, value: NonNullable<Value>, settings: Settings): string {
  const { locale, timeZone } = settings;
  const text = String(value);
  switch (type) {
    case "INTEGER":
    case "DECIMAL":
      return formatNumber(text, settings);
    case "BOOLEAN":
      return text === "true" ? "Yes" : "No";
    case "DATE":
      return new Date(text).toLocaleDateString(locale, { timeZone: "UTC", dateStyle: "medium" });
    case "DATETIME":
      return new Date(text).toLocaleString(locale, { timeZone, dateStyle: "medium", timeStyle: "short" });
    default:
      return text;
  }
}

// While it is being edited, every value is the text of its input.

/** Stands for a date or a moment that is only partly typed, which the browser reports as empty. */
export const INCOMPLETE = "incomplete";

export function toText(type: FieldType, value: Value | undefined, { timeZone }: Settings): string {
  if (value === null || value === undefined) return "";
  if (type !== "DATETIME") return String(value);
  return DateTime.fromISO(String(value), { zone: timeZone }).toFormat("yyyy-MM-dd'T'HH:mm", { locale: "en" });
}

const LARGEST_INTEGER = 2 ** 31 - 1;

/** Empty text is null. */
export function fromText(
  type: FieldType,
  text: string,
  { timeZone }: Settings,
): { value: Value } | { problem: string } {
  const trimmed = text.trim();
  if (trimmed === "") return { value: null };
  switch (type) {
    case "INTEGER":
      if (!/^-?\d+$/.test(trimmed)) return { problem: "Enter a whole number, such as 1200." };
      if (Math.abs(Number(trimmed)) > LARGEST_INTEGER) return { problem: "That number is too large." };
      return { value: Number(trimmed) };
    case "DECIMAL":
      if (!/^-?\d+(\.\d+)?$/.test(trimmed)) return { problem: "Enter a number such as 1200.50, with no other signs." };
      if (!/^-?\d{1,30}(\.\d{1,18})?$/.test(trimmed)) return { problem: "That number has too many digits." };
      return { value: trimmed };
    case "BOOLEAN":
      return { value: trimmed === "true" };
    case "DATE":
      return /^\d{4}-\d\d-\d\d$/.test(trimmed) ? { value: trimmed } : { problem: "Enter a complete date." };
    case "DATETIME": {
      const value = DateTime.fromISO(trimmed, { zone: timeZone }).toUTC().toISO();
      return value ? { value } : { problem: "Enter a complete date and time." };
    }
    default:
      return { value: text };
  }
}
