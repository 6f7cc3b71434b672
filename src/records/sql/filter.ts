import { union, upTo } from "../../access/scope.js";
import { and, identifier, jsonb, not, or, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import type { Workflow } from "../entities/catalog.js";
import { fieldOf, type FieldType, type Link } from "../entities/entity.js";
import { nameOn } from "../entities/newcomers.js";
import { badInput, limitExceeded } from "../../errors.js";
import type { RecordLimits } from "../limits.js";
import { parseTyped } from "../values.js";
import { comparisonSql } from "./comparison.js";
import type { AccessSql, MaskedColumn } from "./access-sql.js";
import { OWNER_TABLES, ownerNameSql } from "./names.js";
import { RelationFilters } from "./relation-filters.js";
import { type TableRow, tableRow } from "./row.js";
import { outerUse, type Use } from "./viewer-sql.js";

/** The workflow step that a row is at. This does not check whether the viewer may see the workflow. */
export function stepSql(row: TableRow, workflow: Workflow): Sql {
  return sql`coalesce(${row.column("steps")} ->> ${workflow.id}::text, ${workflow.steps[0]}::text)`;
}

/** The same as comparing `stepSql`, in a form that the index on `steps` serves and that PostgreSQL can estimate. */
function isAtStepSql(row: TableRow, workflow: Workflow, step: string): Sql {
  const steps = row.column("steps");
  const isNamed = sql`${steps} @> ${jsonb({ [workflow.id]: step })}`;
  if (step !== workflow.steps[0]) return isNamed;
  return or(sql`${steps} is null`, sql`not (${steps} ? ${workflow.id}::text)`, isNamed);
}

/** A filter in the shape of the API's, on viewable rows. It is checked here, so it may come from any source. */
export function filterSql(
  accessSql: AccessSql,
  row: TableRow,
  filter: unknown,
  limits: RecordLimits,
  use: Use = "scan",
): Sql {
  return filter == null ? TRUE : new FilterCompiler(accessSql, limits, use).compile(row, filter, 1);
}

class FilterCompiler {
  private conditions = 0;
  private readonly use: Use;

  constructor(
    private readonly accessSql: AccessSql,
    private readonly limits: RecordLimits,
    private readonly childUse: Use,
  ) {
    this.use = outerUse(childUse);
  }

  compile(row: TableRow, filter: unknown, depth: number): Sql {
    if (depth > this.limits.maxFilterDepth) {
      throw limitExceeded(`A filter may nest at most ${this.limits.maxFilterDepth} deep.`, "filter");
    }
    const parts = entriesOf(filter, "filter").filter(([, part]) => part !== null);
    return and(...parts.map(([key, part]) => this.part(row, key, part, depth + 1)));
  }

  private part(row: TableRow, key: string, part: unknown, depth: number): Sql {
    if (key === "and" || key === "or") {
      return (key === "and" ? and : or)(...this.list(part, key).map((item) => this.compile(row, item, depth)));
    }
    if (key === "not") return not(this.compile(row, part, depth));
    if (++this.conditions > this.limits.maxListLength) {
      throw limitExceeded(`A filter may hold at most ${this.limits.maxListLength} conditions.`, "filter");
    }
    if (key === "workflowStep") return this.workflowStep(row, part);
    if (key === nameOn(row.entity, "sharedWithMe") && !row.entity.own) return this.sharedWithViewer(row, part, key);
    const link = row.entity.links.find(({ name }) => name === key);
    if (link) return this.linked(row, link, part, depth);
    const relations = new RelationFilters(this.accessSql, row, this.childUse, (other, filter) =>
      this.compile(other, filter, depth),
    );
    const related = relations.part(key, part);
    if (related) return related;
    if (key === "ownerName") return this.ownerName(row, part);
    const field = fieldOf(row.entity, key);
    if (field?.type === "REFERENCE") {
      return this.accessSql.reference(row, field, this.use, (target) => this.compile(target, part, depth)).visible;
    }
    const [seen, type] = field ? [this.accessSql.field(row, field, this.use), field.type] : this.otherColumn(row, key);
    return this.comparisons(seen, type, key, part);
  }

  private comparisons(seen: MaskedColumn, type: FieldType, key: string, part: unknown): Sql {
    return and(
      ...entriesOf(part, key).map(([operator, operand]) =>
        comparisonSql(seen, type, operator, operator === "in" && operand ? this.list(operand, key) : operand, key),
      ),
    );
  }

  private sharedWithViewer(row: TableRow, wanted: unknown, key: string): Sql {
    const kinds = row.entity.grantKinds.filter(({ opens }) => opens.includes("VIEW"));
    const isShared = this.accessSql.within(union(...kinds.map(({ level, name }) => upTo(level, name))), row, this.use);
    return parseTyped("BOOLEAN", wanted, key) ? isShared : not(isShared);
  }

  private ownerName({ entity: { ownership, kind }, ownerId }: TableRow, part: unknown): Sql {
    const test = (value: Sql): Sql => this.comparisons({ value, visible: TRUE }, "STRING", "ownerName", part);
    if (ownership === "NONE" || kind === "directory") return test(ownerNameSql(ownership, ownerId));
    // All other records have an owner, so the owners can be tested first, and their records found through an index.
    const { table, name } = OWNER_TABLES[ownership];
    return sql`exists (select from ${table} n where n.id = ${ownerId} and ${test(name)})`;
  }

  private linked(row: TableRow, link: Link, filter: unknown, depth: number): Sql {
    const target = tableRow(this.accessSql.viewer.catalog.targetOf(link), `${row.alias}l`);
    const wanted = and(this.accessSql.viewable(target, this.use), this.compile(target, filter, depth));
    return sql`${row.id} in (select l.${identifier(link.from)} from ${identifier(link.table)} l
      join ${target.table} on ${target.id} = l.${identifier(link.to)} where ${wanted})`;
  }

  private otherColumn(row: TableRow, key: string): [MaskedColumn, FieldType] {
    if (key === "id" || key === "ownerId" || key === "organizationId") {
      return [{ value: row[key], visible: TRUE }, "REFERENCE"];
    }
    if (key === "createdAt" || key === "updatedAt") {
      return [{ value: row.column(key === "createdAt" ? "created_at" : "updated_at"), visible: TRUE }, "DATETIME"];
    }
    const reference = row.entity.fields.find(({ type, name }) => type === "REFERENCE" && `${name}Id` === key);
    if (reference) return [this.accessSql.reference(row, reference, this.use), "REFERENCE"];
    const names = row.entity.fields.map(({ name }) => name).join(", ");
    throw badInput("filter", `${row.entity.name} has no field ${JSON.stringify(key)}. Its fields are: ${names}.`);
  }

  private workflowStep(row: TableRow, part: unknown): Sql {
    const key = "workflowStep";
    const { policy, catalog } = this.accessSql.viewer;
    const given = new Map(entriesOf(part, key));
    const workflow = catalog.workflow(row.entity, String(parseTyped("STRING", given.get("workflow"), key)), key);
    const steps = this.list(given.get("in"), key).map((step) => String(parseTyped("STRING", step, key)));
    const unknown = steps.find((step) => !workflow.steps.includes(step));
    if (unknown !== undefined) throw badInput(key, `${workflow.name} has no step ${JSON.stringify(unknown)}.`);
    const visible = this.accessSql.alsoWithin(policy.workflow(row.entity, workflow.name, "VIEW"), row, this.use);
    const isAtAny = or(...[...new Set(steps)].map((step) => isAtStepSql(row, workflow, step)));
    // A few owners' records are tested sooner than the index gives all records at a common step.
    const hasFewOwners = this.accessSql.listedOwners(policy.record(row.entity, "VIEW"), row)?.isShort;
    return and(hasFewOwners ? rowByRow(isAtAny) : isAtAny, visible);
  }

  private list(value: unknown, name: string): unknown[] {
    if (!Array.isArray(value)) throw badInput(name, `${name} needs a list here.`);
    if (value.length <= this.limits.maxListLength) return value;
    throw limitExceeded(`A list in a filter may hold at most ${this.limits.maxListLength} entries.`, name);
  }
}

function entriesOf(value: unknown, name: string): [string, unknown][] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw badInput(name, `${name} needs an object here.`);
  }
  return Object.entries(value).filter(([, entry]) => entry !== undefined);
}
