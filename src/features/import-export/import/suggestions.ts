import type { Entity } from "../../../records/entities/entity.js";
import type { Column } from "../columns.js";
import { COMMON_HEADERS, ENTITY_HEADERS, MISLEADING_HEADERS } from "./usual-headers.js";

/** A header and the column that it probably stands for. */
export interface Guess {
  header: string;
  column: Column;
}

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

  constructor(entity: Entity, targets: readonly Column[]) {
    const listed = (column: Column): string[] =>
      [ENTITY_HEADERS[entity.key], COMMON_HEADERS].flatMap((headers) =>
        headers && Object.hasOwn(headers, column.name) ? (headers[column.name] ?? []) : [],
      );
    for (const headersOf of [(column: Column) => derivedHeaders(entity, column), listed]) {
      for (const column of targets) {
        for (const key of headersOf(column).map(keyOf)) if (!this.usual.has(key)) this.usual.set(key, column);
      }
    }
  }

  columnFor(header: string): Column | undefined {
    return this.usual.get(keyOf(header));
  }

  /** The best of the `open` headers for each column that is not `taken`, in the file's order. */
  guess(open: readonly string[], taken: readonly Column[]): Guess[] {
    const filled = new Set(taken.map(({ name }) => name));
    const byKey = new Map(open.toReversed().map((header) => [keyOf(header), header]));
    const guesses: Guess[] = [];
    for (const [key, column] of this.usual) {
      const header = byKey.get(key);
      if (header === undefined || filled.has(column.name)) continue;
      filled.add(column.name);
      guesses.push({ header, column });
    }
    return guesses.sort((a, b) => open.indexOf(a.header) - open.indexOf(b.header));
  }
}

export function isMisleading(header: string, headers: readonly string[]): boolean {
  return MISLEADING_HEADERS.some(
    (known) => keyOf(known.header) === keyOf(header) && headers.some((other) => keyOf(other) === keyOf(known.beside)),
  );
}

/** The headers that follow from a column's name, such as "Account Name". Custom fields have these too. */
function derivedHeaders(entity: Entity, { kind, name }: Column): string[] {
  if (kind === "id" || kind === "hiddenCells" || kind === "organization") return [];
  return [name, `${entity.name} ${name}`, ...(kind === "reference" ? [`${name} Name`] : [])];
}
