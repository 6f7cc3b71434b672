import type { Entity } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import { type Column, columnsOf } from "../columns.js";
import { normalizeHeader } from "../csv/index.js";
import type { Suggestion } from "./result.js";
import { type Guess, isMisleading, Suggester } from "./suggestions.js";

export const MAP_PREFIX = "map.";

/** Says which column each header of a file stands for: by the caller's options, by its name, or by a guess. */
export class Mapping {
  private readonly named = new Map<string, Column>();
  private readonly mapped = new Map<string, { header: string; column: Column | undefined }>();
  private readonly suggester: Suggester;

  constructor(
    entity: Entity,
    query: ReadonlyMap<string, string>,
    private readonly isAuto: boolean,
  ) {
    const columns = columnsOf(entity);
    for (const column of columns) for (const alias of column.aliases) this.named.set(normalizeHeader(alias), column);
    for (const column of columns) this.named.set(normalizeHeader(column.name), column);
    this.suggester = new Suggester(entity, columns);

    for (const [option, target] of query) {
      if (!option.startsWith(MAP_PREFIX)) continue;
      const header = option.slice(MAP_PREFIX.length);
      const column = this.named.get(normalizeHeader(target));
      if (!column && target !== "") {
        const names = columns.flatMap(({ kind, name }) => (kind === "hiddenCells" ? [] : name)).join(", ");
        const advice = `Use one of ${names}, or nothing to skip the column.`;
        throw badInput(option, `${entity.name} has no field ${JSON.stringify(target)} to import. ${advice}`);
      }
      const key = normalizeHeader(header);
      if (this.mapped.has(key)) throw badInput(option, `${JSON.stringify(header)} is mapped twice.`);
      this.mapped.set(key, { header, column });
    }
  }

  /** What a header can stand for, whatever the others are. The search for the header row asks this. */
  candidateFor(header: string, withGuesses = this.isAuto): Column | undefined {
    return this.given(header) ?? (withGuesses && !this.isMapped(header) ? this.suggester.columnFor(header) : undefined);
  }

  /** One for each header, and undefined where it is ignored. */
  columnsFor(headers: readonly string[]): (Column | undefined)[] {
    if (!this.isAuto) return headers.map((header) => this.given(header));
    const guessed = new Map(this.guesses(headers).map(({ header, column }) => [headers.indexOf(header), column]));
    return headers.map((header, index) => guessed.get(index) ?? this.certain(header, headers));
  }

  /** What `auto` takes. */
  suggestions(headers: readonly string[]): Suggestion[] {
    return this.guesses(headers).map(({ header, column }) => ({ column: header, field: column.name }));
  }

  /**
   * Refuses a mapping for a header that the file lacks. Otherwise a misspelt mapping would silently leave a column out,
   * or import one that was meant to be skipped.
   */
  checkHeaders(headers: readonly string[]): void {
    const present = new Set(headers.map(normalizeHeader));
    const absent = [...this.mapped].find(([key]) => !present.has(key))?.[1].header;
    if (absent === undefined) return;
    const message = `The file has no column ${JSON.stringify(absent)} to map. Its columns are: ${headers.join(", ")}.`;
    throw badInput(MAP_PREFIX + absent, message);
  }

  private isMapped(header: string): boolean {
    return this.mapped.has(normalizeHeader(header));
  }

  private given(header: string): Column | undefined {
    const key = normalizeHeader(header);
    return this.mapped.has(key) ? this.mapped.get(key)?.column : this.named.get(key);
  }

  /** Like `given`, without the names that another system uses for something else. */
  private certain(header: string, headers: readonly string[]): Column | undefined {
    const column = this.given(header);
    return column && !this.isMapped(header) && isMisleading(header, headers) ? undefined : column;
  }

  private guesses(headers: readonly string[]): Guess[] {
    const open = headers.filter(
      (header) => !this.isMapped(header) && !this.certain(header, headers) && !isMisleading(header, headers),
    );
    return this.suggester.guess(
      open,
      headers.flatMap((header) => this.certain(header, headers) ?? []),
    );
  }
}
