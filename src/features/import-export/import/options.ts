import { type Entity, livesInOrganization } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import { isId } from "../../../records/ids.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { CSV_OPTION_NAMES, CsvInputError, type CsvOptions, normalizeHeader, parseCsvOptions } from "../csv/index.js";
import type { Key } from "./key-matches.js";
import { Mapping } from "./mapping.js";
import { keyField } from "./targets.js";

export const IMPORT_OPTION_NAMES = [
  "dryRun",
  "organizationId",
  ...CSV_OPTION_NAMES,
  "sheet",
  "auto",
  "match",
  "createMissing",
  "allowDisabledOwners",
];

export const VALUE_PREFIX = "value.";

/** By the name of a field: what to read for a cell's text, and one of the options that say so, for errors. */
export type Replacements = Map<string, { option: string; values: Map<string, string> }>;

export interface ImportOptions {
  dryRun: boolean;
  /** The organization of new records whose row names none. */
  organizationId?: string;
  csv: CsvOptions;
  /** The sheet of a workbook. */
  sheet?: string;
  /** Whether to take the suggestions. */
  auto: boolean;
  mapping: Mapping;
  replacements: Replacements;
  /** The key by which a row without an `ambitId` finds the record to update. */
  match?: Key;
  createMissing: boolean;
  allowDisabledOwners: boolean;
}

export function readImportOptions(viewer: Viewer, entity: Entity, query: ReadonlyMap<string, string>): ImportOptions {
  const auto = readFlag(query, "auto");
  const match = readMatch(entity, query.get("match"));
  const mapping = new Mapping(viewer, entity, query, auto, match?.field);
  return {
    auto,
    mapping,
    replacements: readReplacements(mapping, query),
    match,
    createMissing: readFlag(query, "createMissing"),
    allowDisabledOwners: readFlag(query, "allowDisabledOwners"),
    dryRun: readFlag(query, "dryRun"),
    organizationId: readOrganizationId(entity, query.get("organizationId")),
    csv: readCsvOptions(query),
    sheet: query.get("sheet"),
  };
}

function readFlag(query: ReadonlyMap<string, string>, name: string): boolean {
  const text = query.get(name) ?? "false";
  if (text !== "true" && text !== "false") throw badInput(name, `The option ${name} must be true or false.`);
  return text === "true";
}

/** What the option `match` can name. */
export function matchKeysOf(entity: Entity): Map<string, Key> {
  const keys = new Map<string, Key>();
  const website = keyField(entity, "domain");
  for (const field of entity.fields) if (field.type === "STRING") keys.set(field.name, { field });
  if (website && !keys.has("domain")) keys.set("domain", { field: website, isDomain: true });
  return keys;
}

function readMatch(entity: Entity, name: string | undefined): Key | undefined {
  if (name === undefined) return undefined;
  const keys = matchKeysOf(entity);
  const key = [...keys].find(([known]) => normalizeHeader(known) === normalizeHeader(name))?.[1];
  if (key) return key;
  const advice = keys.size > 0 ? `Use one of: ${[...keys.keys()].join(", ")}.` : "It has no STRING field.";
  throw badInput("match", `${entity.name} cannot be matched by ${JSON.stringify(name)}. ${advice}`);
}

function readReplacements(mapping: Mapping, query: ReadonlyMap<string, string>): Replacements {
  const replacements: Replacements = new Map();
  for (const [option, replacement] of query) {
    if (!option.startsWith(VALUE_PREFIX)) continue;
    const [, given = "", text] = /^([^.]+)\.(.+)$/s.exec(option.slice(VALUE_PREFIX.length)) ?? [];
    if (text === undefined) throw badInput(option, `Write the option like ${VALUE_PREFIX}step.Qualification=proposal.`);
    const { name = given, type = "SELECT" } = mapping.target(given) ?? {};
    if (!["STRING", "TEXT", "SELECT", "REFERENCE"].includes(type)) {
      throw badInput(option, `Only texts, choices, steps and names can be replaced, and ${name} is none of them.`);
    }
    const entry = replacements.get(name) ?? { option, values: new Map<string, string>() };
    entry.values.set(text, replacement);
    replacements.set(name, entry);
  }
  return replacements;
}

function readOrganizationId(entity: Entity, id: string | undefined): string | undefined {
  if (id === undefined) return undefined;
  const name = "organizationId";
  if (!livesInOrganization(entity)) throw badInput(name, `${entity.name} has no organization. Leave ${name} out.`);
  if (!isId(id)) throw badInput(name, `The option ${name} must be an id. A column organization takes names too.`);
  return id;
}

function readCsvOptions(query: ReadonlyMap<string, string>): CsvOptions {
  try {
    return parseCsvOptions(Object.fromEntries(query));
  } catch (error) {
    throw error instanceof CsvInputError ? badInput("options", error.message) : error;
  }
}
