import type { Entity, Field } from "../../../records/entities/entity.js";
import type { AmbitError } from "../../../errors.js";
import type { Column, KeyName } from "../columns.js";
import { quoted } from "../csv/errors.js";
import { type CsvColumn, type CsvRow, normalizeHeader } from "../csv/index.js";
import type { Job } from "./job.js";
import type { Match } from "./matches.js";
import { canCreateMissing, MissingRecords } from "./missing-records.js";
import { idIn, type Names, noSingleMatch } from "./names.js";
import { keyField } from "./targets.js";
import { UnknownValue } from "./unknown-values.js";

/** A filled cell that says which record a reference leads to. */
interface Clue {
  by: KeyName | "name";
  text: string;
  column: CsvColumn<Column>;
}

/** The surest first. */
const ORDER = ["externalId", "email", "domain", "name"] as const;

/** Finds the target of a reference from all the columns that a file has for it, such as Account ID and Account Name. */
export class References {
  private readonly columns = new Map<Field, (Omit<Clue, "text"> & { at: number })[]>();
  private readonly missing: MissingRecords;

  constructor(
    private readonly job: Job,
    private readonly names: Names,
  ) {
    this.missing = new MissingRecords(job);
    for (const by of ORDER) {
      for (const [at, column] of job.file.columns.entries()) {
        const { field: own } = column;
        if (own.kind !== "reference" || (own.by ?? "name") !== by) continue;
        this.columns.set(own.field, [...(this.columns.get(own.field) ?? []), { by, column, at }]);
      }
    }
  }

  /** Null if all the reference's cells are empty. */
  async find(field: Field, { cells }: CsvRow, organizationId: string | null): Promise<string | null> {
    const { store, viewer } = this.job.writer;
    const target = viewer.catalog.targetOf(field);
    const clues = (this.columns.get(field) ?? []).flatMap(({ by, column, at }): Clue[] =>
      cells[at] ? [{ by, column, text: String(cells[at]) }] : [],
    );
    const [first] = clues;
    if (!first) return null;
    const id = idIn(first.text);
    if (id && (await store.find(id, target))) return id;

    const organizationIds = organizationId === null ? [] : [organizationId];
    let ambiguous: [Clue, Match] | undefined;
    for (const clue of this.job.options.auto ? clues.flatMap((given) => readingsOf(given, target)) : clues) {
      // A record that has another external id is another record, even if it has the same name.
      const lacking = first.by === "externalId" && clue !== first ? keyField(target, "externalId") : undefined;
      const match = await this.names.find({ target, organizationIds, lacking }, clue.by, clue.text);
      if (match.count === 1 && match.id) return match.id;
      if (match.count > 1) ambiguous ??= [clue, match];
    }
    if (ambiguous) throw noSingleMatch(ambiguous[1], ambiguous[0].text, target.name, argumentOf(ambiguous[0]));

    const name = canCreateMissing(target, this.job.entity) ? clues.find(isName) : undefined;
    if (!name || !this.job.options.createMissing) throw unknown(target, first, name !== undefined);
    const keys = clues.flatMap(({ by, text }): [KeyName, string][] => (by === "name" ? [] : [[by, text]]));
    return this.missing.create(target, organizationId, name.text, new Map(keys), argumentOf(name));
  }

  /** Call this after each batch, so that later rows find the records that it has created. */
  endBatch(): void {
    if (this.missing.forget()) this.names.forget();
  }
}

const argumentOf = ({ column: { field } }: Clue): string =>
  field.kind === "reference" && field.by ? field.name : field.inputName;

/** A column such as AccountId takes names too, but a record must not be named after an id that was not found. */
const isName = ({ by, text, column }: Clue): boolean =>
  by === "name" && !idIn(text) && normalizeHeader(column.header) !== normalizeHeader(`${column.field.name}Id`);

/** One pattern for both conditions would take minutes on a long cell that is full of dots. */
const looksLikeDomain = (text: string): boolean => !/\s/.test(text) && text.slice(1, -2).includes(".");

/** With `auto`, a cell that is no record's name may be its external id, its email address or its domain. */
function readingsOf(clue: Clue, target: Entity): Clue[] {
  if (clue.by !== "name") return [clue];
  const fits = { externalId: true, email: clue.text.includes("@"), domain: looksLikeDomain(clue.text) };
  const keys = (["externalId", "email", "domain"] as const).filter((by) => fits[by] && keyField(target, by));
  return [clue, ...keys.map((by) => ({ ...clue, by }))];
}

function unknown(target: Entity, clue: Clue, isCreatable: boolean): AmbitError {
  const { by, text } = clue;
  const what = by === "name" ? quoted(text) : `with the ${by} ${quoted(text)}`;
  const first =
    by === "name" ? `Correct the name, or create that ${target.name} first` : `Import that ${target.name} first`;
  const remedy = isCreatable ? `${first}, or set the option createMissing=true` : first;
  const message = `There is no ${target.name} ${what}, or you may not view it.`;
  return new UnknownValue("NOT_FOUND", message, argumentOf(clue), text, remedy);
}
