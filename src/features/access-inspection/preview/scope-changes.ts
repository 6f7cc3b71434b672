import type { Action } from "../../../access/permissions.js";
import type { Policy } from "../../../access/policy.js";
import { covers, NOTHING, type Scope } from "../../../access/scope.js";
import type { Catalog } from "../../../records/entities/catalog.js";
import type { Entity } from "../../../records/entities/entity.js";

/** An action on an entity or a field, with its scope before and after a change. */
export interface ScopeChange {
  field: string | null;
  action: Action;
  before: Scope;
  after: Scope;
}

const isSame = (a: Scope, b: Scope): boolean => covers(a, b) && covers(b, a);

const dependsOnTree = (scope: Scope): boolean =>
  scope.some(
    ({ level, kinds, exceptOwn }) => kinds.length > 0 || exceptOwn || level === "BUSINESS_UNIT" || level === "DIVISION",
  );

/**
 * The actions on which records may be gained or lost. Where users or units move or a sharing rule changes, that can
 * happen under an unchanged scope too. A null policy is that of someone who cannot log in. Create is left out, since it has no records to count,
 * and so is a field that has its record's scope both before and after.
 */
export function scopeChanges(
  catalog: Catalog,
  before: Policy | null,
  after: Policy | null,
  somethingMoves: boolean,
): Map<Entity, ScopeChange[]> {
  const both = (scope: (policy: Policy) => Scope): Pick<ScopeChange, "before" | "after"> => ({
    before: before ? scope(before) : NOTHING,
    after: after ? scope(after) : NOTHING,
  });
  const changes = new Map<Entity, ScopeChange[]>();
  for (const entity of catalog.entities) {
    const all: ScopeChange[] = [];
    for (const action of entity.actions.filter((name) => name !== "CREATE")) {
      const record = both((policy) => policy.record(entity, action));
      all.push({ field: null, action, ...record });
      if (action !== "VIEW" && action !== "EDIT") continue;
      for (const field of entity.securedFields.filter(({ actions }) => actions.includes(action))) {
        const own = both((policy) => policy.field(entity, field, action));
        const follows = isSame(own.before, record.before) && isSame(own.after, record.after);
        if (!follows) all.push({ field: field.name, action, ...own });
      }
    }
    const changing = all.filter(
      (one) => !isSame(one.before, one.after) || (somethingMoves && dependsOnTree(one.before)),
    );
    if (changing.length > 0) changes.set(entity, changing);
  }
  return changes;
}
