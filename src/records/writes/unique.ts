import { LostRace, violatedUniqueIndex } from "../../database/failures.js";
import { identifier, type Sql, sql, TRUE, uuid } from "../../database/sql.js";
import { type AmbitError, conflict } from "../../errors.js";
import type { Entity, Field, Value } from "../entities/entity.js";
import { indexesOf } from "../entities/table.js";
import type { Store } from "../store.js";

/**
 * The id of the record that has this value of a unique field, be it hidden or not. It must not reach the viewer unless
 * they may view that record and the field.
 */
export function holderOf(
  store: Store,
  { entity, organizationId }: { entity: Entity; organizationId: string | null },
  field: Field,
  value: string,
): Promise<string | null> {
  const within = field.unique === "organization" ? organizationId : null;
  const here = within === null ? TRUE : sql`t.organization_id = ${uuid(within)}`;
  const compared = (text: Sql): Sql => comparedAs(field, text);
  return store.batched(field, `holder in ${within}`, value, async (values) => {
    const holders = await store.db.query<{ id: string | null }>(
      sql`select (
          select t.id from ${identifier(entity.table)} t
          where ${here} and ${compared(sql`t.${identifier(field.column)}`)} = ${compared(sql`given.value`)})
        from unnest(${values}::text[]) with ordinality given(value, position) order by given.position`,
    );
    return holders.map((holder) => holder.id);
  });
}

/** A value of a unique field, as its index compares it. */
export const comparedAs = (field: Field, text: Sql): Sql =>
  field.newcomer?.isCaseSensitive ? text : sql`lower(${text})`;

export function valueTaken({ name, inputName, unique }: Field): AmbitError {
  const where = unique === "organization" ? " in this organization" : "";
  return conflict(`That ${name} is taken${where}. Choose another.`, inputName);
}

/** Finds clashes among records of one entity that are written together, which a check against the table cannot see. */
export class UniqueValues {
  private readonly taken = new Set<string>();

  /** Gives the error if an earlier record has claimed one of these values. */
  claim(organizationId: string | null, values: Iterable<[Field, Value]>): AmbitError | undefined {
    for (const [field, value] of values) {
      if (!field.unique || typeof value !== "string") continue;
      const within = field.unique === "organization" ? organizationId : "";
      const key = `${field.name} ${within} ${field.newcomer?.isCaseSensitive ? value : value.toLowerCase()}`;
      if (this.taken.has(key)) return valueTaken(field);
      this.taken.add(key);
    }
    return undefined;
  }
}

/**
 * Runs a write that has passed the check of its unique values. If another transaction has stored one of them since, this
 * one starts again, and its checks then see that record.
 */
export async function retryingClashes<T>(entity: Entity, write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    const index = violatedUniqueIndex(error);
    throw indexesOf(entity).some(({ name }) => name === index) ? new LostRace(error) : error;
  }
}
