import {
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLCompositeType,
  type GraphQLSchema,
  isListType,
  Kind,
  type NamedTypeNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from "graphql";
import { limitExceeded } from "../../errors.js";
import { DEFAULT_GROUP_COUNT, DEFAULT_PAGE_SIZE, MAX_GROUP_KEYS } from "../../records/limits.js";
import type { QueryLimits } from "./limits.js";
import type { Fragments } from "./repetition.js";

// Estimates the largest answer that an operation could have, from its text and variables alone, before any SQL runs.
//
// Sizes are worked out from the leaves up, with fragments expanded. A scalar field is one value. An object field is one
// value, and one node plus whatever is selected in it. A list multiplies its entry by its length: the page size, or
// PLAIN_LIST_SIZE if it has no paging. `first` or `last` is given on a connection, but the lists are its `nodes` and
// `edges`, so the page size is passed down one level. Sibling fields add up, except that their depth is the greatest.
//
// For example, in `{ accounts(first: 100) { nodes { contacts(first: 20) { nodes { id } } } } }` one `contacts` is a
// connection and 20 records, or 21 nodes. The whole is 1 + 100 * (1 + 21) = 2,201 nodes, at a depth of 5.
//
// A connection's `groups` counts as `atMost` groups, each with one key for each entry of `by`.
//
// The estimate errs upward: fragments on different types all count, and so do fields under @skip.

interface Size {
  depth: number;
  aliases: number;
  /** The objects that the answer could hold. */
  nodes: number;
  /** The fields of those objects. */
  values: number;
}

/** What a list without paging, such as a user's roles, is taken to hold. */
const PLAIN_LIST_SIZE = 10;
const VALUES_PER_NODE = 20;
/** Anyone can introspect without a token, so these lists are counted at about their real size. */
const INTROSPECTION_LIST_SIZES: Record<string, number> = { types: 300, args: 2 };
const MAX_INTROSPECTED_VALUES = 2_000_000;

/** Measures a valid operation with its fragments spread, and refuses it at the first limit that it passes. */
export class Measure {
  private readonly spreads = new Map<string, Size>();
  private introspected = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Fragments,
    private readonly limits: QueryLimits,
    private readonly variable: (name: string) => unknown,
  ) {}

  check({ operation, selectionSet }: OperationDefinitionNode): void {
    const root = this.schema.getRootType(operation);
    if (!root) return;
    const { depth, aliases, nodes, values } = this.set(selectionSet, root, undefined);
    const { maxDepth, maxAliases, maxNodes } = this.limits;
    if (depth > maxDepth) throw limitExceeded(`Fields may nest at most ${maxDepth} deep, and these nest ${depth}.`);
    if (aliases > maxAliases) throw limitExceeded(`An operation may use at most ${maxAliases} aliases.`);
    if (nodes > maxNodes || values > maxNodes * VALUES_PER_NODE) {
      const most = nodes > maxNodes ? `${maxNodes} nodes` : `${maxNodes * VALUES_PER_NODE} values`;
      throw limitExceeded(`The answer could hold more than ${most}. Ask for smaller pages with first or last.`);
    }
  }

  /** `page` is the page size if `type` is a connection, and undefined otherwise. */
  private set({ selections }: SelectionSetNode, type: GraphQLCompositeType, page: number | undefined): Size {
    const total = { depth: 0, aliases: 0, nodes: 0, values: 0 };
    for (const selection of selections) {
      const size = this.selection(selection, type, page);
      total.depth = Math.max(total.depth, size.depth);
      total.aliases += size.aliases;
      total.nodes += size.nodes;
      total.values += size.values;
    }
    return total;
  }

  private selection(selection: SelectionNode, type: GraphQLCompositeType, page: number | undefined): Size {
    if (selection.kind === Kind.FIELD) return this.field(selection, type, page);
    if (selection.kind === Kind.INLINE_FRAGMENT) {
      return this.set(
        selection.selectionSet,
        selection.typeCondition ? this.type(selection.typeCondition) : type,
        page,
      );
    }
    // A fragment's size is cached. Otherwise a chain of fragments that each spread the next twice would take
    // exponential time.
    const key = `${selection.name.value} ${page}`;
    let size = this.spreads.get(key);
    if (!size) {
      const { selectionSet, typeCondition } = this.fragments.get(selection.name.value)!;
      this.spreads.set(key, (size = this.set(selectionSet, this.type(typeCondition), page)));
    }
    return size;
  }

  private field(node: FieldNode, parent: GraphQLCompositeType, page: number | undefined): Size {
    const aliases = node.alias ? 1 : 0;
    if (!node.selectionSet) return { depth: 1, aliases, nodes: 0, values: 1 };
    const name = node.name.value;
    const isIntrospection = name === "__schema" || name === "__type";
    const definition = "getFields" in parent ? parent.getFields()[name] : undefined;
    const type = definition?.type ?? this.schema.getType(name === "__schema" ? "__Schema" : "__Type")!;
    const isPaged = definition?.args.some((argument) => argument.name === "first");
    const isGroups = name === "groups" && definition?.args.some((argument) => argument.name === "atMost");
    const ownPage = isGroups ? this.groupCount(node) : isPaged ? this.pageSize(node) : undefined;
    const innerPage = isGroups ? this.keyCount(node) : ownPage;
    const inner = this.set(node.selectionSet, getNamedType(type) as GraphQLCompositeType, innerPage);
    const count = isListType(getNullableType(type)) ? (ownPage ?? page ?? plainListSize(parent, name)) : 1;
    // An edge and its node count as one.
    const own = name === "node" && parent.name.endsWith("Edge") ? 0 : 1;
    if (isIntrospection) return this.introspection(inner, aliases);
    return {
      depth: 1 + inner.depth,
      aliases: aliases + inner.aliases,
      // `count &&` avoids 0 * Infinity, which is NaN and would pass every limit.
      nodes: count && count * (own + inner.nodes),
      values: 1 + (count && count * inner.values),
    };
  }

  /** Introspection has a separate limit, so that tools still work where the other limits are set low. */
  private introspection(inner: Size, aliases: number): Size {
    this.introspected += inner.values;
    if (this.introspected > MAX_INTROSPECTED_VALUES) {
      throw limitExceeded("The introspection nests or repeats too much. Ask for the schema once.");
    }
    return { depth: 1, aliases: aliases + inner.aliases, nodes: 0, values: 1 };
  }

  private pageSize(node: FieldNode): number {
    const { maxPageSize } = this.limits;
    let size: number | undefined;
    for (const { name, value } of node.arguments ?? []) {
      if (name.value !== "first" && name.value !== "last") continue;
      const given = this.numberIn(value);
      if (typeof given !== "number") continue;
      // A value that is not a 32-bit integer is refused later, as bad input, when the variables are coerced.
      if (given > maxPageSize && given === (given | 0)) {
        const message = `${name.value} may be at most ${maxPageSize}. Ask for further pages by cursor.`;
        throw limitExceeded(message, name.value);
      }
      size = Math.max(size ?? 0, Math.min(given, maxPageSize));
    }
    return size ?? Math.min(DEFAULT_PAGE_SIZE, maxPageSize);
  }

  /** A value that is out of range is refused later, by the field itself. */
  private groupCount(node: FieldNode): number {
    const given = this.numberIn(argumentOf(node, "atMost"));
    return Math.min(typeof given === "number" ? Math.max(given, 1) : DEFAULT_GROUP_COUNT, this.limits.maxGroups);
  }

  private keyCount(node: FieldNode): number {
    const by = argumentOf(node, "by");
    const given = by?.kind === Kind.VARIABLE ? this.variable(by.name.value) : by?.kind === Kind.LIST ? by.values : [by];
    return Array.isArray(given) ? Math.min(given.length, MAX_GROUP_KEYS) : MAX_GROUP_KEYS;
  }

  private numberIn(value: ValueNode | undefined): unknown {
    if (value?.kind === Kind.VARIABLE) return this.variable(value.name.value);
    return value?.kind === Kind.INT ? Number(value.value) : undefined;
  }

  private type({ name }: NamedTypeNode): GraphQLCompositeType {
    return this.schema.getType(name.value) as GraphQLCompositeType;
  }
}

const argumentOf = (node: FieldNode, wanted: string): ValueNode | undefined =>
  node.arguments?.find(({ name }) => name.value === wanted)?.value;

function plainListSize(parent: GraphQLCompositeType, field: string): number {
  return (parent.name.startsWith("__") ? INTROSPECTION_LIST_SIZES[field] : undefined) ?? PLAIN_LIST_SIZE;
}
