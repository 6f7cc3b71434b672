import { type Entity, livesInOrganization } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import { isId } from "../../../records/ids.js";
import { CSV_OPTION_NAMES, CsvInputError, type CsvOptions, parseCsvOptions } from "../csv/index.js";
import { Mapping } from "./mapping.js";

export const IMPORT_OPTION_NAMES = ["dryRun", "organizationId", ...CSV_OPTION_NAMES, "auto"];

export interface ImportOptions {
  dryRun: boolean;
  /** The organization of new records whose row names none. */
  organizationId?: string;
  csv: CsvOptions;
  /** Whether to take the suggestions. */
  auto: boolean;
  mapping: Mapping;
}

export function readImportOptions(entity: Entity, query: ReadonlyMap<string, string>): ImportOptions {
  const auto = readFlag(query, "auto");
  return {
    auto,
    mapping: new Mapping(entity, query, auto),
    dryRun: readFlag(query, "dryRun"),
    organizationId: readOrganizationId(entity, query.get("organizationId")),
    csv: readCsvOptions(query),
  };
}

function readFlag(query: ReadonlyMap<string, string>, name: string): boolean {
  const text = query.get(name) ?? "false";
  if (text !== "true" && text !== "false") throw badInput(name, `The option ${name} must be true or false.`);
  return text === "true";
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
