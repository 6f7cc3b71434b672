import type { Entity, Field } from "../../../records/entities/entity.js";
import { badInput } from "../../../errors.js";
import type { Viewer } from "../../../records/viewer/viewer.js";
import { type Column, columnsOf } from "../columns.js";
import { normalizeHeader } from "../csv/index.js";
import type { Suggestion } from "./result.js";
import { isMisleading, Suggester } from "./suggestions.js";
import { furtherColumns, keyField } from "./targets.js";

export const MAP_PREFIX = "map.";

function byName(columns: readonly Column[]): Map<string, Column> {
  const named = new Map<string, Column>();
  for (const column of columns) for (const alias of column.aliases) named.set(normalizeHeader(alias), column);
  for (const column of columns) named.set(normalizeHeader(column.name), column);
  return named;
}

/** Says which column each header of a file stands for: by the caller's options, by its name, or by a guess. */
export class Mapping {
  /** The columns that a header stands for by its name alone. */
  private readonly named: Map<string, Column>;
  /** Those, and the columns that only an option or a guess leads to. */
  private readonly targets: Map<string, Column>;
  private readonly mapped = new Map<string, { header: string; column: Column | undefined }>();
  private readonly externalId: Column | undefined;
  private readonly suggester: Suggester;

  constructor(
    viewer: Viewer,
    entity: Entity,
    query: ReadonlyMap<string, string>,
    private readonly isAuto: boolean,
    matchedBy?: Field,
  ) {
    const own = columnsOf(entity);
    const further = furtherColumns(viewer, entity);
    const all = [...own, ...further];
    const externalId = keyField(entity, "externalId");
    this.externalId = own.find((column) => column.kind === "value" && column.field === externalId);
    this.named = byName(own.filter((column) => column !== this.externalId || matchedBy === externalId));
    this.targets = new Map([...byName(further), ...byName(own)]);
    this.suggester = new Suggester(entity, all);

    for (const [option, target] of query) {
      if (!option.startsWith(MAP_PREFIX)) continue;
      const header = option.slice(MAP_PREFIX.length);
      const column = this.target(target);
      if (!column && target !== "") {
        const names = all.flatMap(({ kind, name }) => (kind === "hiddenCells" ? [] : name)).join(", ");
        const advice = `Use one of ${names}, or nothing to skip the column.`;
        throw badInput(option, `${entity.name} has no field ${JSON.stringify(target)} to import. ${advice}`);
      }
      const key = normalizeHeader(header);
      if (this.mapped.has(key)) throw badInput(option, `${JSON.stringify(header)} is mapped twice.`);
      this.mapped.set(key, { header, column });
    }
  }

  /** The column that an option names. */
  target(name: string): Column | undefined {
    return this.targets.get(normalizeHeader(name));
  }

  isMapped(header: string): boolean {
    return this.mapped.has(normalizeHeader(header));
  }

  /** What a header can stand for, whatever the others are. The search for the header row asks this. */
  candidateFor(header: string, withGuesses = this.isAuto): Column | undefined {
    return this.given(header) ?? (withGuesses && !this.isMapped(header) ? this.suggester.columnFor(header) : undefined);
  }

  /** One for each header, and undefined where it is ignored. */
  columnsFor(headers: readonly string[], withGuesses = this.isAuto): (Column | undefined)[] {
    const given = headers.map((header) => this.given(header));
    // The first release ignores a column externalId, and its files must go on giving the same result. So the column is
    // read only in an export, or where the caller has asked for it.
    if (this.externalId && given.some((column) => column?.kind === "id") && !given.includes(this.externalId)) {
      const index = headers.findIndex((header) => !this.isMapped(header) && this.target(header) === this.externalId);
      if (index >= 0) given[index] = this.externalId;
    }
    if (!withGuesses) return given;

    const misleading = headers.map((header) => !this.isMapped(header) && isMisleading(header, headers));
    const certain = headers.map((header, index) =>
      misleading[index] || this.isOldId(header) ? undefined : given[index],
    );
    const open = headers.map((header, index) =>
      certain[index] || misleading[index] || this.isMapped(header) ? "" : header,
    );
    const guessed = this.suggester.guess(
      open,
      certain.flatMap((column) => column ?? []),
    );
    return certain.map((column, index) => column ?? guessed.get(index));
  }

  /** The `map` options that do what `auto` does to these headers. */
  suggestions(headers: readonly string[]): Suggestion[] {
    const [plain, guessed] = [this.columnsFor(headers, false), this.columnsFor(headers, true)];
    return headers.flatMap((column, index) =>
      plain[index] === guessed[index] ? [] : { column, field: guessed[index]?.name ?? "" },
    );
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

  private given(header: string): Column | undefined {
    const key = normalizeHeader(header);
    return this.mapped.has(key) ? this.mapped.get(key)?.column : this.named.get(key);
  }

  /** Whether a header such as AccountId or OwnerId probably holds another system's ids, so that a guess can do better. */
  private isOldId(header: string): boolean {
    const column = this.given(header);
    if (!column || this.isMapped(header) || normalizeHeader(header) !== normalizeHeader(`${column.name}Id`))
      return false;
    return column.kind === "owner" || this.target(`${column.name}.externalId`) !== undefined;
  }
}
