import type { Entity } from "../../../records/entities/entity.js";
import type { Column } from "../columns.js";
import { normalizeHeader } from "../csv/index.js";
import { keyField } from "./targets.js";
import { COMMON_HEADERS, ENTITY_HEADERS, MISLEADING_HEADERS } from "./usual-headers.js";

/** Looser than the match of a field's name: it drops all punctuation, and the `__c` of Salesforce's custom fields. */
function keyOf(header: string): string {
  return header
    .normalize("NFKC")
    .toLowerCase()
    .replace(/__c$/, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** Guesses from headers alone, and never from stored records, so a guess reveals nothing. */
export class Suggester {
  /** In the order of preference. */
  private readonly usual = new Map<string, Column>();

  constructor(
    entity: Entity,
    private readonly targets: readonly Column[],
  ) {
    for (const headersOf of [derivedHeaders, listedHeaders]) {
      for (const column of targets) {
        for (const key of headersOf(entity, column).map(keyOf)) if (!this.usual.has(key)) this.usual.set(key, column);
      }
    }
  }

  columnFor(header: string): Column | undefined {
    return this.usual.get(keyOf(header));
  }

  /** Gives each column that is not `taken` the best of the headers. The result is by the header's position. */
  guess(headers: readonly string[], taken: readonly Column[]): Map<number, Column> {
    const [names, keys] = [headers.map(normalizeHeader), headers.map(keyOf)];
    const candidates = [
      ...this.targets.map((column) => ({ column, index: names.indexOf(normalizeHeader(column.name)) })),
      ...[...this.usual].map(([key, column]) => ({ column, index: keys.indexOf(key) })),
    ];
    const guesses = new Map<number, Column>();
    for (const { column, index } of candidates) {
      if (index < 0 || guesses.has(index)) continue;
      if (![...taken, ...guesses.values()].some((other) => overlap(column, other))) guesses.set(index, column);
    }
    return guesses;
  }
}

/** Whether a file cannot have both. A name comes either whole or in parts. */
export function overlap(a: Column, b: Column): boolean {
  return a.name === b.name || (a.kind !== b.kind && "field" in a && "field" in b && a.field === b.field);
}

export function isMisleading(header: string, headers: readonly string[]): boolean {
  return MISLEADING_HEADERS.some(
    (known) => keyOf(known.header) === keyOf(header) && headers.some((other) => keyOf(other) === keyOf(known.beside)),
  );
}

/** The headers that follow from a column's name, such as "Account Name". Custom fields have these too. */
function derivedHeaders(entity: Entity, column: Column): string[] {
  const { kind, name } = column;
  if (kind === "id" || kind === "hiddenCells" || kind === "organization") return [];
  const plain = [name, `${entity.name} ${name}`];
  if (kind === "step") return [...plain, column.workflow.name];
  if (kind === "value" && column.field === keyField(entity, "externalId")) {
    // The id that the other system's files link by comes first. It may have an external id of its own besides.
    return ["Id", "Record ID", `${entity.name} ID`, `(Do Not Modify) ${entity.name}`, ...plain];
  }
  if (kind !== "reference") return plain;
  const suffixes = { name: ["Name"], externalId: ["ID"], email: ["Email Address"], domain: ["Website"] };
  return [...plain, ...suffixes[column.by ?? "name"].map((suffix) => `${column.field.name} ${suffix}`)];
}

function listedHeaders(entity: Entity, column: Column): string[] {
  const name = column.kind === "value" ? (column.field.newcomer?.name ?? column.name) : column.name;
  return [ENTITY_HEADERS[entity.key], COMMON_HEADERS].flatMap((headers) =>
    headers && Object.hasOwn(headers, name) ? (headers[name] ?? []) : [],
  );
}
