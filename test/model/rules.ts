import { holds } from "./comparisons.js";
import type { Filter } from "./questions.js";
import type { Row, World } from "./world.js";

/** Unlike the filter of a list, a rule tests the stored values, whoever may see them. */
function meets(world: World, row: Row, filter: Filter): boolean {
  switch (filter.kind) {
    case "and":
      return filter.parts.every((part) => meets(world, row, part));
    case "or":
      return filter.parts.some((part) => meets(world, row, part));
    case "not":
      return !meets(world, row, filter.part);
    case "column":
      return filter.ids.includes(row[filter.column]);
    case "step":
      return filter.steps.includes(
        world.stepOf(
          row,
          world.workflows.find(({ name }) => name === filter.workflow),
        ),
      );
    case "value":
      return holds(world.field(row.entity, filter.field), row.values[filter.field], filter.operator, filter.operand);
    default:
      throw new Error(`A rule cannot have a filter of the kind ${filter.kind}.`);
  }
}

/** A record that is yet to be created has no id, and meets no rule. */
export const rulesMetBy = (world: World, row: Row) =>
  world.rules.filter(
    ({ entity, organizationId, filter }) =>
      row.id !== "" && entity === row.entity && organizationId === row.organizationId && meets(world, row, filter),
  );
