import type { Securables } from "./permissions.js";
import { describe } from "./held-permissions.js";
import type { Policy } from "./policy.js";
import { covers } from "./scope.js";

/**
 * Using only some of a user's roles normally allows less. The exception is the user's own records, where a field is
 * open unless some role sets a level for it, so leaving that role out lifts the restriction. Describes the first right
 * that is gained this way, or returns undefined if there is none.
 */
export function gainByNarrowing(narrowed: Policy, whole: Policy, { entities }: Securables): string | undefined {
  for (const entity of entities.filter(({ own }) => own)) {
    for (const field of entity.securedFields) {
      const action = field.actions.find(
        (action) => !covers(whole.field(entity, field, action), narrowed.field(entity, field, action)),
      );
      if (action) return describe({ entity: entity.name, field: field.name, action });
    }
  }
  return undefined;
}
