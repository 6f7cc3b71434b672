import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  type SelectionSetNode,
  visit,
} from "graphql";
import { limitExceeded } from "../../errors.js";

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

const COMPARISONS_PER_TOKEN = 10;

/**
 * Validation compares every two fields that share a name in the answer, and every two fragments that meet, which for
 * a few kilobytes of repetitions takes seconds. This counts those comparisons, and stops as soon as they are too many.
 */
export function checkRepetition(document: DocumentNode, fragments: Fragments, maxTokens: number): void {
  let budget = maxTokens * COMPARISONS_PER_TOKEN;
  const spend = (comparisons: number): void => {
    budget -= comparisons;
    if (budget < 0) throw limitExceeded("The document repeats its fields or fragments too often. Select each once.");
  };

  const merge = (sets: SelectionSetNode[]): void => {
    const byName = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    for (const { selections } of sets) {
      for (const selection of selections) {
        spend(1);
        if (selection.kind === Kind.INLINE_FRAGMENT) sets.push(selection.selectionSet);
        else if (selection.kind === Kind.FIELD) {
          const name = (selection.alias ?? selection.name).value;
          const earlier = byName.get(name) ?? [];
          spend(earlier.length * (1 + argumentsLength(selection) / 10));
          earlier.push(selection);
          byName.set(name, earlier);
        } else if (!spread.has(selection.name.value)) {
          spend(spread.size);
          spread.add(selection.name.value);
          const fragment = fragments.get(selection.name.value);
          if (fragment) sets.push(fragment.selectionSet);
        }
      }
    }
    for (const fields of byName.values()) {
      if (fields.length > 1) merge(fields.flatMap(({ selectionSet }) => selectionSet ?? []));
    }
  };
  visit(document, { SelectionSet: (set) => merge([set]) });
}

/** Validation compares arguments as text, so the cost of a comparison grows with their length. */
function argumentsLength({ arguments: given = [] }: FieldNode): number {
  return (given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0);
}
