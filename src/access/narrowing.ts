import type { Securables } from "./permissions.js";
import { describe } from "./held-permissions.js";
import type { Policy } from "./policy.js";
import { covers } from "./scope.js";

/**
 * Fewer roles allow less, with one exception: on one's own records a field is open until some role mentions it. So
 * leaving a role out can lift its restriction. Gives the first such gain in words; undefined if there is none.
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
