import { type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from "graphql";
import type { VisibleRecord } from "../../records/visible-record.js";
import { CUSTOM_RECORD, typeNamesOf } from "./registry.js";

const conditionsByField = new WeakMap<FieldNode, ReadonlySet<string>>();

/**
 * The object type of a record that stands where an interface does, as in `node` or an event. Clients of the first release
 * know a custom record there only as a CustomRecord, so it has its own type only if the selection names that type.
 */
export function resolveRecordType({ entity }: VisibleRecord, _context: unknown, info: GraphQLResolveInfo): string {
  const own = typeNamesOf(info.schema, entity.key)?.record;
  if (entity.kind !== "custom") {
    if (own === undefined) throw new Error(`The schema has no types for ${entity.name}.`);
    return own;
  }
  const isAsked = own !== undefined && info.fieldNodes.some((field) => conditionsIn(field, info).has(own));
  return isAsked ? own : (typeNamesOf(info.schema, CUSTOM_RECORD)?.record ?? CUSTOM_RECORD);
}

/** The types that the fragments directly below a field are on. */
function conditionsIn(field: FieldNode, { fragments }: GraphQLResolveInfo): ReadonlySet<string> {
  const known = conditionsByField.get(field);
  if (known) return known;
  const conditions = new Set<string>();
  // A set's iterator also visits what is added meanwhile, and each fragment only once.
  const sets = new Set<SelectionSetNode | undefined>([field.selectionSet]);
  for (const set of sets) {
    for (const selection of set?.selections ?? []) {
      if (selection.kind === Kind.FIELD) continue;
      const fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments[selection.name.value];
      if (fragment?.typeCondition) conditions.add(fragment.typeCondition.name.value);
      sets.add(fragment?.selectionSet);
    }
  }
  conditionsByField.set(field, conditions);
  return conditions;
}
