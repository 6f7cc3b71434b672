import type { Secret } from "./hidden-changes.js";
import { possibleValues } from "./random-values.js";
import type { Random } from "./random.js";
import { actionsOf, type Field, type Value, type World } from "./world.js";

export type Operator =
  "eq" | "eqIgnoreCase" | "in" | "isNull" | "contains" | "startsWith" | "gt" | "gte" | "lt" | "lte";

export type Filter =
  | { kind: "and" | "or"; parts: Filter[] }
  | { kind: "not"; part: Filter }
  | { kind: "value"; field: string; operator: Operator; operand: Value | Value[] }
  | { kind: "column"; column: "id" | "ownerId" | "organizationId"; ids: string[] }
  | { kind: "related"; field: string; part: Filter }
  | {
      kind: "referenced";
      entity: string;
      field: string;
      connection?: string;
      quantifier: "some" | "none";
      part: Filter;
    }
  | { kind: "owner"; part: Filter }
  | { kind: "ownerName"; operator: Operator; operand: string }
  | { kind: "shared"; wanted: boolean }
  | { kind: "step"; workflow: string; steps: string[] };

/** The arguments of a list query, apart from paging. */
export interface Question {
  entity: string;
  filter?: Filter;
  search?: string;
  orderBy: { field: string; direction: "ASC" | "DESC"; inOptionOrder?: boolean }[];
}

const RANGE: Operator[] = ["eq", "in", "isNull", "gt", "gte", "lt", "lte"];
const TEXT: Operator[] = ["eq", "in", "isNull", "contains", "startsWith"];
const OPERATORS: Record<Field["type"], Operator[]> = {
  STRING: TEXT,
  TEXT,
  INTEGER: RANGE,
  DECIMAL: RANGE,
  DATE: RANGE,
  DATETIME: RANGE,
  BOOLEAN: ["eq", "isNull"],
  SELECT: ["eq", "in", "isNull"],
  REFERENCE: ["eq", "in", "isNull"],
};

export const isSearched = ({ name, type }: Field) =>
  ["STRING", "TEXT"].includes(type) && !["locale", "timeZone", "externalId"].includes(name);

/** Generates random list queries. If it is given secrets, it mostly filters, searches and sorts by those. */
export class RandomQuestions {
  constructor(
    protected readonly world: World,
    protected readonly random: Random,
    private readonly secrets: Secret[] = [],
  ) {}

  about(entity: string): Question {
    const { world, random } = this;
    const orderable = world.entity(entity).fields.filter(({ type }) => type !== "TEXT" && type !== "REFERENCE");
    const keys = random.chance(0.85)
      ? [this.field(entity, orderable), ...random.sample(orderable, random.below(2))]
      : [];
    return {
      entity,
      filter: random.chance(0.55) ? this.filter(entity, 3) : undefined,
      search: random.chance(0.25) ? this.search(entity) : undefined,
      orderBy: [...new Set(keys)].map(({ name }) => ({
        field: name,
        direction: random.pick(["ASC", "DESC"] as const),
      })),
    };
  }

  protected field(entity: string, fields: Field[]) {
    const aimedAt = fields.filter(({ name }) => this.secrets.some((s) => s.entity === entity && s.field === name));
    return this.random.pick(aimedAt.length > 0 && this.random.chance(0.8) ? aimedAt : fields);
  }

  protected value(entity: string, field: Field) {
    const { world, random } = this;
    const secret = this.secrets.filter((s) => s.entity === entity && s.field === field.name).map(({ value }) => value);
    const stored = world
      .all(entity)
      .map(({ values }) => values[field.name])
      .filter((value) => value !== null);
    const pools = [secret, secret, secret, stored, stored, possibleValues(world, field)];
    return random.pick(random.pick(pools.filter((pool) => pool.length > 0)) ?? []);
  }

  private fragment(text: string, start = this.random.below(text.length)) {
    const part = text.slice(start, start + this.random.between(1, 6));
    return this.random.chance(0.3) ? part.toUpperCase() : part;
  }

  private search(entity: string) {
    const fields = this.world.entity(entity).fields.filter(isSearched);
    const word = () => this.fragment(this.value(entity, this.field(entity, fields)) as string);
    return this.random.chance(0.3) ? `${word()} ${word()}` : word();
  }

  filter(entity: string, depth: number): Filter {
    const { world, random } = this;
    const part = () => this.filter(entity, depth - 1);
    const kind = random.pick([
      "value",
      "value",
      "value",
      "value",
      "related",
      "related",
      "step",
      "shared",
      "column",
      "and",
      "or",
      "not",
      "not",
    ]);
    const { fields } = world.entity(entity);
    const references = fields.filter(({ type }) => type === "REFERENCE");
    const workflow = random.pick(world.workflowsOf(entity));

    if (depth > 0 && (kind === "and" || kind === "or"))
      return { kind, parts: Array.from({ length: random.pick([0, 2, 2, 2, 3]) }, part) };
    if (depth > 0 && kind === "not") return { kind, part: part() };
    if (depth > 0 && kind === "related" && references.length > 0) {
      const { name, target } = this.field(entity, references);
      return { kind, field: name, part: this.filter(target, depth - 1) };
    }
    if (kind === "step" && workflow) return { kind, workflow: workflow.name, steps: random.sample(workflow.steps, 2) };
    if (kind === "shared" && (world.entity(entity).parent || actionsOf(world.entity(entity)).includes("SHARE")))
      return { kind, wanted: random.chance(0.7) };
    if (kind === "column") {
      const column = random.pick(["id", "ownerId", "organizationId"] as const);
      return { kind, column, ids: random.sample(world.all(entity), 4).flatMap((row) => row[column] ?? []) };
    }
    return this.comparison(
      entity,
      this.field(
        entity,
        fields.filter(({ isList }) => !isList),
      ),
    );
  }

  private comparison(entity: string, field: Field): Filter {
    const value = this.value(entity, field);
    const operator = value === undefined ? "isNull" : this.random.pick(OPERATORS[field.type]);
    const operands = {
      in: () => [value, this.value(entity, field)],
      isNull: () => this.random.chance(0.5),
      contains: () => this.fragment(value as string),
      startsWith: () => this.fragment(value as string, 0),
    };
    return { kind: "value", field: field.name, operator, operand: operands[operator]?.() ?? value };
  }
}
