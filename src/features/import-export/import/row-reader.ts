import { followsParent } from "../../../records/children/placement.js";
import { type Entity, type Field, livesInOrganization } from "../../../records/entities/entity.js";
import { AmbitError, badInput } from "../../../errors.js";
import type { Store } from "../../../records/store.js";
import type { VisibleRecord } from "../../../records/visible-record.js";
import { checkNamedFields } from "../../../records/writes/field-input.js";
import { organizationOfNew } from "../../../records/writes/placement.js";
import type { Column } from "../columns.js";
import { quoted } from "../csv/errors.js";
import type { Cell, CsvRow } from "../csv/index.js";
import { looksRounded, ROUNDED } from "../csv/numbers.js";
import { changedCells, type GivenCell } from "./changed-cells.js";
import type { Job } from "./job.js";
import { idIn, type Names } from "./names.js";
import type { References } from "./references.js";
import type { RowKeys } from "./row-keys.js";
import { type StepColumn, stepIn } from "./stages.js";

/** A row in the form of a mutation's input. */
export interface RowInput {
  row: number;
  /** The record to change. Without it, the row is a new record. */
  id?: string;
  /** Undefined if a new record gets the default owner, or an existing record keeps its owner. */
  ownerId?: string | null;
  organizationId?: string;
  fields: Record<string, unknown>;
  /** The workflows in which the record is to move, each with its step. */
  steps?: [StepColumn, string][];
}

interface RowTarget {
  row: CsvRow;
  record?: VisibleRecord;
  organizationId: string | null;
}

/** Turns cells into inputs. The lookups of rows that are read in the same tick are batched. */
export class RowReader {
  private readonly store: Store;
  private readonly entity: Entity;
  private readonly columns: Column[];

  constructor(
    private readonly job: Job,
    private readonly names: Names,
    private readonly keys: RowKeys,
    private readonly references: References,
  ) {
    this.store = job.writer.store;
    this.entity = job.entity;
    this.columns = job.file.columns.map(({ field }) => field);
  }

  /** Undefined for a row that changes nothing, or whose errors have been noted. */
  async read(row: CsvRow): Promise<RowInput | undefined> {
    const record = await this.recordOf(row);
    const given = record ? await changedCells(this.job, record, row) : this.filledCells(row);
    const organizationId = await this.organizationOf(given, record);
    const input: RowInput = { row: row.row, id: record?.id, organizationId: organizationId ?? undefined, fields: {} };
    const lookups: Promise<unknown>[] = [];
    let hasFailed = false;
    for (const givenCell of given) {
      const [column, cell] = givenCell;
      if (column.kind === "value") input.fields[column.inputName] = valueFor(column.field, cell);
      if (column.kind !== "reference" && column.kind !== "link" && column.kind !== "owner") continue;
      // The first of a reference's cells stands for all of them.
      if (given.find(([other]) => other.inputName === column.inputName) !== givenCell) continue;
      const lookup = this.lookUp(givenCell, { row, record, organizationId }, given).then((found) => {
        if (column.kind === "owner") input.ownerId = found as RowInput["ownerId"];
        else if (found !== undefined) input.fields[column.inputName] = found;
      });
      lookups.push(
        lookup.catch((error) => {
          hasFailed = true;
          this.job.problems.note(row.row, error);
        }),
      );
    }
    await Promise.all(lookups);
    for (const [column, cell] of given) {
      if (column.kind !== "step") continue;
      const step = stepIn(this.job, column, String(cell));
      const current = record ? record.step(column.workflow) : column.workflow.steps[0];
      if (step !== current) (input.steps ??= []).push([column, step]);
    }
    const changesNothing =
      record && !input.steps && input.ownerId === undefined && Object.keys(input.fields).length === 0;
    return hasFailed || changesNothing ? undefined : input;
  }

  private filledCells({ cells }: CsvRow): GivenCell[] {
    const given = this.columns.map((column, index): GivenCell => [column, cells[index] ?? null]);
    return given.filter(([, cell]) => cell !== null && cell !== "");
  }

  private async recordOf(row: CsvRow): Promise<VisibleRecord | undefined> {
    const text = this.keys.of(row)?.id ?? row.cells[this.job.idIndex];
    if (!text) return undefined;
    const record = await this.store.find(idIn(String(text)) ?? "", this.entity);
    if (record) return record;
    const message = `There is no such ${this.entity.name}, or you may not view it. For a new one, leave the cell empty.`;
    throw new AmbitError("NOT_FOUND", message, "id");
  }

  private async organizationOf(given: GivenCell[], record?: VisibleRecord): Promise<string | null> {
    if (!livesInOrganization(this.entity)) return null;
    const text = given.find(([{ kind }]) => kind === "organization")?.[1];
    const named = text ? await this.names.organization(String(text)) : undefined;
    if (!record) return organizationOfNew(this.store, named ?? this.job.options.organizationId);
    if (named === undefined || named === record.organizationId) return record.organizationId;
    throw badInput("organizationId", "A record stays in its organization for good. Leave the cell as it was.");
  }

  /** The id or ids that a cell names, or undefined if the record already has that value. */
  private async lookUp([column, cell, shown]: GivenCell, rowTarget: RowTarget, given: GivenCell[]): Promise<unknown> {
    const { store, names } = this;
    const { record, organizationId } = rowTarget;
    const text = cell === null ? null : String(cell);
    const here = organizationId === null ? [] : [organizationId];
    if (column.kind === "reference") {
      const { field, inputName } = column;
      if (record && !record.canField(field, "VIEW")) {
        checkNamedFields(store, this.entity, "EDIT", record.relationship, { [inputName]: text });
      }
      const id = await this.references.find(field, rowTarget.row, organizationId);
      return id === (await record?.reference(field))?.id ? undefined : id;
    }
    if (column.kind === "link") {
      const { link, inputName } = column;
      const current = record ? await store.linked(record, link) : [];
      const places = link.target === "BusinessUnit" ? [...here, ...(await this.memberships(rowTarget, given))] : here;
      const listed = current.filter(({ id }) => shown?.includes(id) ?? true);
      const named = await names.list(store.viewer.catalog.targetOf(link), text ?? "", listed, places, inputName);
      const ids = [...new Set([...named, ...current.flatMap((entry) => (listed.includes(entry) ? [] : entry.id))])];
      return record && ids.length === current.length && current.every(({ id }) => ids.includes(id)) ? undefined : ids;
    }
    if (this.entity.isChild) {
      // A file from elsewhere may name an owner for each new child, which is of no use here.
      if (!record) return undefined;
      throw badInput("ownerId", `${followsParent(this.entity)} Leave the cell as it is, or the column out.`);
    }
    const ownerId = text && (await names.owner(text, record ? "ASSIGN" : "CREATE", organizationId ?? ""));
    return ownerId === record?.ownerId ? undefined : ownerId;
  }

  /**
   * The organizations in which to look for a user's units. Errors in the cell that lists them are ignored here, because
   * that cell's own lookup reports them.
   */
  private async memberships(rowTarget: RowTarget, given: GivenCell[]): Promise<string[]> {
    const link = this.entity.links.find(({ target }) => target === "Organization");
    const cell = given.find(([column]) => column.kind === "link" && column.link === link);
    const named = cell && ((await this.lookUp(cell, rowTarget, given).catch(() => [])) as string[] | undefined);
    if (named || !link || !rowTarget.record) return named ?? [];
    return (await this.store.linked(rowTarget.record, link)).map(({ id }) => id);
  }
}

/**
 * The value to store for a cell. Unchanged cells never get here, so an export can be imported again even if a stored
 * text looks like a rounded number.
 */
function valueFor(field: Field, cell: Cell): Cell {
  const isText = field.type === "STRING" || field.type === "TEXT";
  if (isText && looksRounded(String(cell))) throw badInput(field.inputName, `${quoted(String(cell))} ${ROUNDED}`);
  return chosenOption(field, cell);
}

/** Matches a cell to one of the field's options in any letter case, unless several options match. */
function chosenOption({ options }: Field, cell: Cell): Cell {
  if (!options || typeof cell !== "string" || options.includes(cell)) return cell;
  const [only, second] = options.filter((option) => option.toLowerCase() === cell.toLowerCase());
  return only !== undefined && second === undefined ? only : cell;
}
