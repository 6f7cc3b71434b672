import type { Catalog, Workflow } from "../../records/entities/catalog.js";
import {
  type Entity,
  type Field,
  hasOwnerColumn,
  type Link,
  livesInOrganization,
} from "../../records/entities/entity.js";
import { AmbitError } from "../../errors.js";
import { type CsvField, ID_HEADER, normalizeHeader } from "./csv/index.js";
import { HIDDEN_CELLS_HEADER } from "./hidden-cells.js";
import { meaningOf } from "./meanings.js";

/** What a record can be found by, besides its id and its name. */
export type KeyName = "externalId" | "email" | "domain";

/** A column that a file can have. Its `name` is its header in an export. */
export type Column = CsvField & {
  /** The column's name in a mutation's input, and so in the `field` of an error. */
  inputName: string;
  /** Other headers that an import accepts for this column. */
  aliases: readonly string[];
} & (
    | { kind: "id" | "owner" | "organization" | "hiddenCells" }
    | { kind: "value"; field: Field }
    | { kind: "reference"; field: Field; by?: KeyName }
    | { kind: "namePart"; field: Field; place: number }
    | { kind: "step"; workflow: Workflow }
    | { kind: "link"; link: Link }
  );

const LINK_ALIASES: Record<string, string[]> = {
  businessUnits: ["businessUnit", "units", "unit"],
  roles: ["role"],
};

export function columnsOf(entity: Entity): Column[] {
  const type = "REFERENCE";
  const columns: Column[] = [{ kind: "id", name: ID_HEADER, type, inputName: "id", aliases: [] }];
  for (const field of entity.fields) {
    const { name, inputName } = field;
    const kind = field.type === "REFERENCE" ? "reference" : "value";
    // The first release ignores a column `accountId` beside a custom entity's `account`, and files may have both.
    const aliases = [entity.kind === "custom" ? name : inputName];
    columns.push({ kind, field, name, type: field.type, meaning: meaningOf(field), inputName, aliases });
  }
  for (const link of entity.links) {
    const { name, inputName } = link;
    columns.push({ kind: "link", link, name, type, inputName, aliases: [inputName, ...(LINK_ALIASES[name] ?? [])] });
  }
  const owner = ["owner", "ownerId", "ownerName"];
  if (hasOwnerColumn(entity)) {
    const aliases = entity.own === "units" ? [...owner, "parent", "parentId"] : owner;
    columns.push({ kind: "owner", name: "owner", type, inputName: "ownerId", aliases });
  }
  if (livesInOrganization(entity)) {
    const aliases = ["organizationId", ...(hasOwnerColumn(entity) ? [] : owner)];
    columns.push({ kind: "organization", name: "organization", type, inputName: "organizationId", aliases });
  }
  return [
    ...columns,
    { kind: "hiddenCells", name: HIDDEN_CELLS_HEADER, type: "STRING", inputName: HIDDEN_CELLS_HEADER, aliases: [] },
  ];
}

/** The entity that a URL names, in the singular or plural and in any letter case. */
export function transferredEntity(catalog: Catalog, name: string): Entity {
  const entities = catalog.entities.filter(({ own }) => own !== "roles" && own !== "organizations");
  const spelled = (text: string): boolean => normalizeHeader(text) === normalizeHeader(name);
  const entity =
    entities.find((candidate) => candidate.name === name) ??
    entities.find((candidate) => spelled(candidate.name)) ??
    entities.find((candidate) => spelled(candidate.plural));
  if (entity) return entity;
  const names = entities.map((known) => known.name).join(", ");
  throw new AmbitError("NOT_FOUND", `${JSON.stringify(name)} cannot be imported or exported. Use one of: ${names}.`);
}
