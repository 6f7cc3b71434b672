import { and, FALSE, rowByRow, type Sql, sql, TRUE } from "../../database/sql.js";
import { badInput } from "../../errors.js";
import { type Entity, type Field, fieldOf } from "../entities/entity.js";
import { nameOn, namesOf } from "../entities/newcomers.js";
import { RESERVED_FIELD_NAMES } from "../entities/define.js";
import { parseTyped } from "../values.js";
import type { AccessSql } from "./access-sql.js";
import { type TableRow, tableRow } from "./row.js";
import { existsSql, outerUse, type Use } from "./viewer-sql.js";

/** Compiles a filter that stands inside another, on the viewable rows of a related entity. */
type Compile = (row: TableRow, filter: unknown) => Sql;

/** The connections that a filter can name. A connection may have a name that means something else there. */
export function filterableConnections({ connections, fields }: Entity): string[] {
  const taken = [...RESERVED_FIELD_NAMES, ...fields.flatMap(namesOf)];
  return Object.keys(connections).filter((name) => !taken.includes(name));
}

/** The filters on a row's owner, and on the records that refer to the row. Records that are hidden count as absent. */
export class RelationFilters {
  constructor(
    private readonly accessSql: AccessSql,
    private readonly row: TableRow,
    private readonly childUse: Use,
    private readonly compile: Compile,
  ) {}

  /** Undefined if `key` is none of these filters. */
  part(key: string, part: unknown): Sql | undefined {
    const { entity } = this.row;
    if (key === "owner") return this.owner(part);
    if (key === nameOn(entity, "referencedBy")) return this.referencedBy(key, objectOf(part, key));
    const connection = filterableConnections(entity).includes(key) ? entity.connections[key] : undefined;
    if (!connection) return undefined;
    const child = this.accessSql.viewer.catalog.entity(connection.entity);
    return this.children(key, child, fieldOf(child, connection.via), objectOf(part, key));
  }

  private owner(filter: unknown): Sql {
    const { accessSql, row } = this;
    const entity = accessSql.viewer.catalog.ownerOf(row.entity);
    if (!entity) throw badInput("owner", `${row.entity.name} records have no owner to filter by.`);
    const owner = tableRow(entity, `${row.alias}_o`);
    const wanted = and(accessSql.viewable(owner, outerUse(this.childUse)), this.compile(owner, filter));
    return existsSql(sql`${owner.table} where ${owner.id} = ${row.ownerId} and ${wanted}`, this.childUse);
  }

  private referencedBy(key: string, { entity, field, ...quantifiers }: Record<string, unknown>): Sql {
    const child = this.accessSql.viewer.catalog.entity(String(parseTyped("STRING", entity, key)), key);
    const references = child.fields.filter(({ target }) => target === this.row.entity.key);
    const via = references.find(({ name }) => name === field);
    if (via) return this.children(key, child, via, quantifiers);
    const advice = references.length > 0 ? ` Use one of: ${references.map(({ name }) => name).join(", ")}.` : "";
    throw badInput(
      key,
      `${child.name} has no field ${JSON.stringify(field)} that refers to ${this.row.entity.name}.${advice}`,
    );
  }

  /** `via` is undefined where the row is the children's owner. */
  private children(key: string, entity: Entity, via: Field | undefined, quantifiers: Record<string, unknown>): Sql {
    const { accessSql, row } = this;
    // An owner or a facet can have much of the table under it, so only the planner can tell where to start.
    const childUse = this.childUse === "walk" && (!via || via.facet) ? "nested" : this.childUse;
    const child = tableRow(entity, `${row.alias}c`);
    const { value, visible } = via ? accessSql.field(child, via, childUse) : { value: child.ownerId, visible: TRUE };
    const conditions = Object.entries(quantifiers).map(([quantifier, filter]) => {
      if (filter === undefined) return TRUE;
      if (quantifier !== "some" && quantifier !== "none") {
        throw badInput(key, `${key} has no operator ${quantifier}. Use some or none.`);
      }
      // Ignoring it would match every record, which a caller with an unset variable does not expect.
      if (filter === null) throw badInput(key, `${key}.${quantifier} cannot be null. Leave it out, or give {}.`);
      const viewable = accessSql.viewable(child, childUse);
      // On a walk, PostgreSQL would otherwise read the index of all viewable children again for each row.
      const wanted = and(visible, childUse === "walk" ? rowByRow(viewable) : viewable, this.compile(child, filter));
      if (wanted === FALSE) return quantifier === "some" ? FALSE : TRUE;
      const exists = existsSql(sql`${child.table} where ${value} = ${row.id} and ${wanted}`, childUse);
      // PostgreSQL can make a join of a plain `not exists`, but not of what the helper `not` writes.
      return quantifier === "some" ? exists : sql`(not ${exists})`;
    });
    return and(...conditions);
  }
}

function objectOf(value: unknown, name: string): Record<string, unknown> {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw badInput(name, `${name} needs an object here.`);
}
