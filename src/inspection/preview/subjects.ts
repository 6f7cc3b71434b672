import type { Action } from "../../access/grants.js";
import type { Level } from "../../access/levels.js";
import type { Policy } from "../../access/policy.js";
import { covers, NOTHING, type Scope } from "../../access/scope.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { Entity } from "../../records/entities/entity.js";

/** An action on an entity or a field, with its scope before and after a change. */
export interface Subject {
  field: string | null;
  action: Action;
  before: Scope;
  after: Scope;
}

/**
 * What would stand elsewhere, seen from one user: nothing, owners `below` the user's units, owners who may be `beside` the
 * user in them, or the user, and so everything.
 */
export type Movement = "nothing" | "below" | "beside" | "user";

export const levelsOf = ({ level, ifShared, ifOwn }: Scope): Level[] => [level, ifShared, ifOwn];

const isSame = (a: Scope, b: Scope): boolean => covers(a, b) && covers(b, a);

function mayChange({ before, after }: Subject, movement: Movement): boolean {
  if (!isSame(before, after)) return true;
  if (movement === "nothing") return false;
  const levels = levelsOf(before);
  if (levels.includes("DIVISION") || (levels.includes("BUSINESS_UNIT") && movement !== "below")) return true;
  return movement === "user" && new Set(levels).size > 1;
}

/**
 * The subjects on which records may be gained or lost. A null policy is that of someone who cannot log in. Create is
 * left out, since it has no records to count, and so is a field that follows its record both before and after.
 */
export function subjectsOf(
  catalog: Catalog,
  before: Policy | null,
  after: Policy | null,
  movement: Movement,
): Map<Entity, Subject[]> {
  const both = (scope: (policy: Policy) => Scope): Pick<Subject, "before" | "after"> => ({
    before: before ? scope(before) : NOTHING,
    after: after ? scope(after) : NOTHING,
  });
  const subjects = new Map<Entity, Subject[]>();
  for (const entity of catalog.entities) {
    const all: Subject[] = [];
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
    const changing = all.filter((subject) => mayChange(subject, movement));
    if (changing.length > 0) subjects.set(entity, changing);
  }
  return subjects;
}
