import { type Entity, livesInOrganization } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import { isId } from "../../../records/ids.js";
import { type Column, columnsOf } from "../columns.js";
import { CSV_OPTION_NAMES, CsvInputError, type CsvOptions, normalizeHeader, parseCsvOptions } from "../csv/index.js";

export const IMPORT_OPTION_NAMES = ["dryRun", "organizationId", ...CSV_OPTION_NAMES];
export const MAP_PREFIX = "map.";

export interface ImportOptions {
  dryRun: boolean;
  /** The organization of new records whose row names none. */
  organizationId?: string;
  csv: CsvOptions;
  /** The headers that are mapped or skipped, as the caller spelled them. */
  mappedHeaders: string[];
  columnFor: (header: string) => Column | undefined;
}

export function readImportOptions(entity: Entity, query: ReadonlyMap<string, string>): ImportOptions {
  const columns = columnsOf(entity);
  const known = new Map<string, Column>();
  for (const column of columns) for (const alias of column.aliases) known.set(normalizeHeader(alias), column);
  for (const column of columns) known.set(normalizeHeader(column.name), column);

  const mapped = new Map<string, Column | undefined>();
  const mappedHeaders: string[] = [];
  for (const [option, target] of query) {
    if (!option.startsWith(MAP_PREFIX)) continue;
    const header = option.slice(MAP_PREFIX.length);
    const column = known.get(normalizeHeader(target));
    if (!column && target !== "") {
      const names = columns.flatMap(({ kind, name }) => (kind === "hiddenCells" ? [] : name)).join(", ");
      const advice = `Use one of ${names}, or nothing to skip the column.`;
      throw badInput(option, `${entity.name} has no field ${JSON.stringify(target)} to import. ${advice}`);
    }
    if (mapped.has(normalizeHeader(header))) throw badInput(option, `${JSON.stringify(header)} is mapped twice.`);
    mapped.set(normalizeHeader(header), column);
    mappedHeaders.push(header);
  }
  return {
    dryRun: readDryRun(query.get("dryRun")),
    organizationId: readOrganizationId(entity, query.get("organizationId")),
    csv: readCsvOptions(query),
    mappedHeaders,
    columnFor(header) {
      const key = normalizeHeader(header);
      return (mapped.has(key) ? mapped : known).get(key);
    },
  };
}

function readDryRun(text = "false"): boolean {
  if (text !== "true" && text !== "false") throw badInput("dryRun", "The option dryRun must be true or false.");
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
