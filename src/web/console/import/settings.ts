import type { FileColumn, FileColumns } from "./upload.js";

/** The import route's options, by their names there. */
export type Options = Record<string, string>;

/** A cell of this field that holds `text` is read as `replacement`. */
export interface Replacement {
  field: string;
  text: string;
  replacement: string;
}

/** How the viewer wants a file to be read. It outlasts the file, so that a corrected one needs no new mapping. */
export interface Settings {
  options: Options;
  /** The chosen fields, by header. An empty one skips the column. */
  choices: ReadonlyMap<string, string>;
  replacements: Replacement[];
}

export const NO_SETTINGS: Settings = { options: {}, choices: new Map(), replacements: [] };

export const chosenFor = ({ column, field, suggestion }: FileColumn, { choices }: Settings): string =>
  choices.get(column) ?? suggestion ?? field;

/** Another column that goes to the same field. */
export function rivalOf(column: FileColumn, { columns }: FileColumns, settings: Settings): FileColumn | undefined {
  const field = chosenFor(column, settings);
  return field ? columns.find((other) => other !== column && chosenFor(other, settings) === field) : undefined;
}

/** The fields that the columns go to. `account.domain` goes to `account`. */
export const filledFields = ({ columns }: FileColumns, settings: Settings): string[] =>
  [...new Set(columns.map((column) => chosenFor(column, settings).replace(/\..*/, "")))].filter(Boolean);

/** The options that make the server read the file as the screen shows it. */
export function optionsFor(found: FileColumns, settings: Settings): Options {
  // The columns that the server skips anyway are left out, since a wide file's would not fit in a URL.
  const named = found.columns.filter((column) => column.field || chosenFor(column, settings));
  const filled = filledFields(found, settings);
  const replacements = settings.replacements.filter(({ field, text }) => text !== "" && filled.includes(field));
  return {
    ...withoutEmpty(settings.options),
    ...Object.fromEntries(named.map((column) => [`map.${column.column}`, chosenFor(column, settings)])),
    ...Object.fromEntries(replacements.map(({ field, text, replacement }) => [`value.${field}.${text}`, replacement])),
  };
}

/** An option that is empty is left to the server. */
export const withoutEmpty = (options: Options): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== ""));
