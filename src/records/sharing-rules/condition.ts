import { and, not, or, type Sql, sql, TRUE } from "../../database/sql.js";
import { badInput, limitExceeded } from "../../errors.js";
import type { Catalog, Workflow } from "../entities/catalog.js";
import type { Entity, Field, FieldType } from "../entities/entity.js";
import { isId } from "../ids.js";
import { comparisonSql } from "../sql/comparison.js";
import { type GrantColumn, type Row, tableRow } from "../sql/row.js";
import { CREATED_AT, fieldColumn, STEPS } from "./columns.js";

/** A rule's filter, checked. Unlike the filter of a list, it tests stored values, whoever may see them. */
export interface Condition {
  /** True for the rows that meet it, and false or null for the others. */
  sql(row: Row): Sql;
  /** The columns that `sql` reads. */
  columns: ReadonlySet<GrantColumn>;
  /** The fields that it names, each with the options that it names. */
  fields: ReadonlyMap<Field, readonly string[]>;
  /** The workflows that it names, each with the steps that it names. */
  workflows: ReadonlyMap<Workflow, readonly string[]>;
}

// A rule becomes part of every statement of its grantees, so its limits are tighter than those of a list's filter.
const MAX_COMPARISONS = 20;
const MAX_DEPTH = 10;
const MAX_JSON_LENGTH = 20_000;

type Test = (row: Row) => Sql;

/** `filter` has the shape of the entity's list filter. */
export function parseCondition(catalog: Catalog, entity: Entity, filter: unknown): Condition {
  const parser = new ConditionParser(catalog, entity);
  const test = parser.parse(filter, 1);
  if (JSON.stringify(filter).length > MAX_JSON_LENGTH) {
    throw limitExceeded(`A rule's filter may hold at most ${MAX_JSON_LENGTH} characters of JSON.`, "filter");
  }
  // A statement that uses the same piece of SQL several times sends its parameters only once.
  const known = new WeakMap<Row, Sql>();
  const sqlFor = (row: Row): Sql => known.get(row) ?? known.set(row, test(row)).get(row)!;
  return { sql: sqlFor, columns: parser.columns, fields: parser.fields, workflows: parser.workflows };
}

const refuse = (message: string): never => {
  throw badInput("filter", message);
};

class ConditionParser {
  readonly columns = new Set<GrantColumn>();
  readonly fields = new Map<Field, string[]>();
  readonly workflows = new Map<Workflow, string[]>();
  private comparisons = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly entity: Entity,
  ) {}

  parse(filter: unknown, depth: number): Test {
    if (depth > MAX_DEPTH) throw limitExceeded(`A rule's filter may nest at most ${MAX_DEPTH} deep.`, "filter");
    const tests = entriesOf(filter, "filter", depth === 1).map(([key, part]) => this.part(key, part, depth + 1));
    return (row) => and(...tests.map((test) => test(row)));
  }

  private part(key: string, part: unknown, depth: number): Test {
    if (key === "and" || key === "or") {
      const tests = listOf(part, key).map((item) => this.parse(item, depth));
      return (row) => (key === "and" ? and : or)(...tests.map((test) => test(row)));
    }
    if (key === "not") {
      const test = this.parse(part, depth);
      return (row) => not(test(row));
    }
    if (key === "workflowStep") return this.workflowStep(part);
    if (key === "id" || key === "ownerId") return this.comparisonsOf(key, part, "REFERENCE", (row) => row[key]);
    if (key === "createdAt") return this.comparisonsOf(key, part, "DATETIME", this.reading(CREATED_AT));
    const field = this.entity.fields.find(({ inputName }) => inputName === key) ?? this.unknown(key);
    const test = this.comparisonsOf(key, part, field.type, this.reading(fieldColumn(field)));
    const options = field.type === "SELECT" ? equalled(part) : [];
    const unknown = options.find((option) => !field.options?.includes(option));
    if (unknown !== undefined) {
      refuse(`${key} has no option ${JSON.stringify(unknown)}. Use one of: ${field.options?.join(", ")}.`);
    }
    this.fields.set(field, [...(this.fields.get(field) ?? []), ...options]);
    return test;
  }

  private comparisonsOf(key: string, part: unknown, type: FieldType, value: Test): Test {
    const operations = entriesOf(part, key);
    this.count(operations.length);
    const test: Test = (row) => {
      const column = { value: value(row), visible: TRUE };
      return and(...operations.map(([operator, operand]) => comparisonSql(column, type, operator, operand, key)));
    };
    // Building the SQL once checks the operators and their operands.
    test(tableRow(this.entity));
    if (type === "REFERENCE" && !equalled(part).every(isId)) refuse(`${key} must be compared with ids.`);
    return test;
  }

  private workflowStep(part: unknown): Test {
    this.count(1);
    const { workflow: name, in: given, ...rest } = Object.fromEntries(entriesOf(part, "workflowStep"));
    if (typeof name !== "string" || Object.keys(rest).length > 0) refuse("workflowStep takes `workflow` and `in`.");
    const workflow = this.catalog.workflow(this.entity, String(name), "filter");
    const steps = listOf(given, "workflowStep.in").map(
      (step) =>
        workflow.steps.find((known) => known === step) ??
        refuse(`${workflow.name} has no step ${JSON.stringify(step)}.`),
    );
    this.workflows.set(workflow, [...(this.workflows.get(workflow) ?? []), ...steps]);
    const stored = this.reading(STEPS);
    return (row) =>
      sql`coalesce(${stored(row)} ->> ${workflow.id}::text, ${workflow.steps[0]}::text) = any(${steps}::text[])`;
  }

  private reading(column: GrantColumn): Test {
    this.columns.add(column);
    return (row) => row.grantColumn(column);
  }

  private count(comparisons: number): void {
    if ((this.comparisons += comparisons) <= MAX_COMPARISONS) return;
    throw limitExceeded(`A rule's filter may hold at most ${MAX_COMPARISONS} comparisons.`, "filter");
  }

  private unknown(key: string): never {
    const keys = [
      ...this.entity.fields.map(({ inputName }) => inputName),
      "id",
      "ownerId",
      "createdAt",
      "workflowStep",
    ];
    const problem = `A rule tests only the record's own values, and ${JSON.stringify(key)} is not one that it can test`;
    return refuse(`${problem}. Use one of: ${keys.join(", ")}.`);
  }
}

/** The values that a checked comparison gives under `eq` and `in`. */
function equalled(part: unknown): string[] {
  const { eq = [], in: among = [] } = part as { eq?: string; in?: string[] };
  return [eq, among].flat();
}

// A list's filter ignores a part that is null or empty. In a rule, that would share more than was meant.

function entriesOf(value: unknown, name: string, mayBeEmpty = false): [string, unknown][] {
  const entries = typeof value === "object" && value !== null && !Array.isArray(value) && Object.entries(value);
  return entries && (mayBeEmpty || entries.length > 0) ? entries : refuse(`${name} needs an object with a condition.`);
}

function listOf(value: unknown, name: string): unknown[] {
  return Array.isArray(value) && value.length > 0 ? value : refuse(`${name} needs a list that is not empty.`);
}
