import type { Field, FieldType, Value } from "./entities/entity.js";
import { badInput, limitExceeded } from "../errors.js";
import { MAX_STRING_LENGTH, type RecordLimits } from "./limits.js";

const DECIMAL = /^([+-]?)0*(\d{0,30})(?:\.(\d{1,18}))?$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const MOMENT = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?:(:\d\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d:\d\d)$/i;
const UNSTORABLE = /[\0\p{Surrogate}]/u;
const INT_LIMIT = 2 ** 31;

const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

const READERS: Record<FieldType, [read: (value: unknown) => Value | undefined, expected: string]> = {
  STRING: [text, "text"],
  TEXT: [text, "text"],
  SELECT: [text, "text"],
  REFERENCE: [text, "an id"],
  BOOLEAN: [(value) => (typeof value === "boolean" ? value : undefined), "true or false"],
  INTEGER: [readInteger, `a whole number from ${-INT_LIMIT} to ${INT_LIMIT - 1}`],
  DECIMAL: [readDecimal, 'a decimal such as "1234.50", with at most 30 digits before the point and 18 after it'],
  DATE: [(value) => (typeof value === "string" && isDate(value) ? value : undefined), 'a date such as "2030-01-31"'],
  DATETIME: [readMoment, 'a moment with its offset, such as "2030-01-31T09:30:00Z"'],
};

/** Checks a value of the given type and returns its canonical form. `name` names the value in errors. */
export function parseTyped(type: FieldType, value: unknown, name: string): NonNullable<Value> {
  const [read, expected] = READERS[type];
  const parsed = read(value);
  if (parsed == null) throw badInput(name, `${name} must be ${expected}.`);
  if (typeof parsed === "string") refuseUnstorable(parsed, name);
  return parsed;
}

export function refuseUnstorable(value: string, name: string): void {
  if (UNSTORABLE.test(value)) throw badInput(name, `${name} holds a NUL byte or half a surrogate pair. Remove it.`);
}

/** A value to store in a field. Empty text is null. */
export function parseField(field: Field, value: unknown, limits: RecordLimits): Value {
  const name = field.inputName;
  const isBlank = value == null || (typeof value === "string" && value.trim() === "");
  if (isBlank && field.required) throw badInput(name, `${name} is required, and cannot be empty.`);
  if (value == null || value === "") return null;
  const parsed = parseTyped(field.type, value, name);
  if (typeof parsed === "number") {
    if (parsed < (field.min ?? -Infinity)) throw badInput(name, `${name} must be at least ${field.min}.`);
    if (parsed > (field.max ?? Infinity)) throw badInput(name, `${name} must be at most ${field.max}.`);
  }
  if (typeof parsed !== "string") return parsed;
  const maxLength = field.type === "TEXT" ? limits.maxTextLength : MAX_STRING_LENGTH;
  if (parsed.length > maxLength && field.type !== "REFERENCE") {
    throw limitExceeded(`${name} may hold at most ${maxLength} characters.`, name);
  }
  if (field.options && !field.options.includes(parsed)) {
    throw badInput(name, `${name} must be one of: ${field.options.join(", ")}.`);
  }
  if (!field.format) return parsed;
  const [read, expected] = FORMATS[field.format];
  const formatted = read(parsed);
  if (formatted === undefined) throw badInput(name, `${name} must be ${expected}.`);
  return formatted;
}

export function sameValue(field: Field, a: Value, b: Value): boolean {
  if (field.type !== "DECIMAL" || a === null || b === null) return a === b;
  const trimmed = (decimal: Value): string => String(decimal).replace(/\.0*$|(\.\d*[1-9])0+$/, "$1");
  return trimmed(a) === trimmed(b);
}

const matching = (pattern: RegExp) => (value: string) => (pattern.test(value) ? value : undefined);

const FORMATS: Record<NonNullable<Field["format"]>, [read: (value: string) => string | undefined, expected: string]> = {
  email: [matching(/^[^\s@]+@[^\s@]+$/), 'an email address such as "ada@example.com"'],
  username: [matching(/^[^\s\p{C}]+$/u), "one word, without spaces or control characters"],
  locale: [
    (value) => unlessRangeError(() => Intl.DateTimeFormat.supportedLocalesOf(value)[0]),
    'a known language tag such as "en-US"',
  ],
  timeZone: [(value) => unlessRangeError(() => readTimeZone(value)), 'an IANA time zone such as "Europe/Berlin"'],
};

function readTimeZone(value: string): string | undefined {
  // Newer versions of Node take offsets too, which older ones could not read back.
  if (!/^[a-z]/i.test(value)) return undefined;
  const { timeZone } = new Intl.DateTimeFormat("en", { timeZone: value }).resolvedOptions();
  return timeZone.toLowerCase() === value.toLowerCase() ? timeZone : value;
}

function unlessRangeError(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function readInteger(value: unknown): number | undefined {
  const fits = typeof value === "number" && Number.isInteger(value) && value >= -INT_LIMIT && value < INT_LIMIT;
  return fits ? value : undefined;
}

function readDecimal(value: unknown): string | undefined {
  // A larger number has lost digits on its way through JSON.
  const isExact = typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  const spelled = isExact ? value.toLocaleString("en-US", { useGrouping: false, maximumFractionDigits: 20 }) : value;
  if (typeof spelled !== "string" || spelled.length > 100 || !/\d/.test(spelled)) return undefined;
  const [match, sign, whole, fraction] = DECIMAL.exec(spelled) ?? [];
  if (!match) return undefined;
  const digits = (whole || "0") + (fraction ? `.${fraction}` : "");
  return sign === "-" && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

function isDate(value: string): boolean {
  const time = DATE.test(value) && !value.startsWith("0000") ? Date.parse(value) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(value);
}

function readMoment(value: unknown): string | undefined {
  const [, day, time, seconds = ":00", fraction = "", offset = ""] = MOMENT.exec(text(value) ?? "") ?? [];
  const moment = day && isDate(day) ? Date.parse(`${day}T${time}${seconds}${offset.toUpperCase()}`) : NaN;
  if (Number.isNaN(moment)) return undefined;
  const utc = new Date(moment).toISOString();
  const digits = fraction.slice(0, 6).replace(/0+$/, "").padEnd(3, "0");
  return isDate(utc.slice(0, 10)) ? `${utc.slice(0, 19)}.${digits}Z` : undefined;
}
