import type { GraphQLSchema } from "graphql";
import type { Entity } from "../records/entities/entity.js";
import { graphqlNamesOf } from "../records/entities/graphql-names.js";
import { freeName } from "../records/entities/newcomers.js";
import { baseName } from "./entities/registry.js";
import type { Metadata } from "./metadata.js";

interface Named {
  /** As in `Account` or `Query.accounts`. */
  path: string;
  entry: { name: string } | { schemaName: string };
}

const NAMED_LISTS = ["objectTypes", "inputTypes", "interfaceTypes", "enums", "unions", "queries", "mutations"] as const;

/**
 * Resolves name clashes in one schema. A declared entity and an adopter's resolver keep their GraphQL names, and any
 * other type or operation that wants one of them is renamed.
 */
export class Names {
  private readonly owners = new Map<string, Named["entry"]>();
  /** The types and operations that derive from an entity without being its own, each with that entity. */
  private readonly derived = new Map<Named["entry"], Entity>();
  private readonly claimed = new Map<string, Set<Named["entry"]>>();
  private readonly fieldNames = new Set<string>();
  private readonly moved = new Map<string, string>();

  constructor(private readonly metadata: Metadata) {}

  /** Runs `declare`, and notes which of the types and operations that it adds are the entity's own. */
  claimFor<T>(entity: Entity, declare: () => T): T {
    const before = this.lengths();
    const declared = declare();
    const own = entity.preferred ? [] : graphqlNamesOf(entity);
    for (const { path, entry } of this.named(before)) {
      if (own.includes(path)) this.owners.set(path, entry);
      else this.derived.set(entry, entity);
    }
    if (!entity.preferred) this.claimFieldsOf(entity);
    return declared;
  }

  isEntityName(path: string): boolean {
    return this.owners.has(path);
  }

  /** Keeps the name for an adopter's type or operation. One that overrides an inherited operation shares its name. */
  claim(path: string, entry: Named["entry"]): void {
    this.claimed.set(path, (this.claimed.get(path) ?? new Set<Named["entry"]>()).add(entry));
  }

  /** Frees the name on a record type for an adopter's computed field. */
  claimField(recordType: unknown, name: string): void {
    this.fieldNames.add(name);
    const fields = this.metadata.fields.filter(({ target }) => target === recordType);
    const holder = fields.find(({ schemaName }) => schemaName === name);
    if (!holder) return;
    holder.schemaName = freeName(name, (candidate) => fields.some(({ schemaName }) => schemaName === candidate));
    const typeName = this.metadata.objectTypes.find(({ target }) => target === recordType)?.name;
    this.moved.set(`${typeName}.${holder.schemaName}`, `${typeName}.${name}`);
  }

  claimFieldsOf({ fields, connections }: Entity): void {
    for (const { name } of fields) this.fieldNames.add(name);
    for (const name of Object.keys(connections)) this.fieldNames.add(name);
  }

  /**
   * Runs `declare` for each of the custom entities whose GraphQL names are all free, in the order given. Call it after
   * `giveWay`: a custom entity takes no name from `declared`, because that schema also serves requests.
   */
  declareWhereFree<Api extends { entity: Entity }>(
    apis: readonly Api[],
    declared: GraphQLSchema,
    declare: (api: Api) => void,
  ): void {
    const taken = new Set([
      ...this.named().map(({ path }) => path),
      ...Object.keys(declared.getTypeMap()),
      ...Object.getOwnPropertyNames(Object.prototype).map((name) => `Query.${name}`),
      "Float",
    ]);
    const admitted = apis.flatMap((api) => {
      const name = baseName(api.entity);
      // The name for totals is kept free even without a number field, so that adding one later takes nothing away.
      const own = new Set([...graphqlNamesOf({ ...api.entity, name }), `${name}Aggregates`]);
      if ([...own].some((path) => taken.has(path))) return [];
      for (const path of own) taken.add(path);
      return { api, own };
    });
    for (const { api, own } of admitted) {
      const before = this.lengths();
      declare(api);
      for (const named of this.named(before)) {
        if (taken.has(named.path) && !own.has(named.path)) this.rename(named, taken);
        else taken.add(named.path);
      }
    }
  }

  /**
   * Renames whatever clashes. `inherited` are the interfaces that every entity implements, whose fields can clash with
   * an entity's own fields.
   */
  giveWay(inherited: readonly object[]): void {
    const named = this.named();
    const taken = new Set(named.map(({ path }) => path));
    const kept = new Set<string>();
    for (const { path, entry } of named.toSorted((a, b) => this.rankOf(a) - this.rankOf(b))) {
      const isOwnedByOther = !(this.claimed.get(path)?.has(entry) ?? (this.owners.get(path) ?? entry) === entry);
      if (isOwnedByOther || (this.derived.has(entry) && kept.has(path))) this.rename({ path, entry }, taken);
      kept.add(path);
    }
    for (const field of this.metadata.fields.filter(({ target }) => inherited.includes(target))) {
      const name = freeName(field.schemaName, (candidate) => this.fieldNames.has(candidate));
      if (name !== field.schemaName) this.moved.set(`EntityRecord.${name}`, `EntityRecord.${field.schemaName}`);
      field.schemaName = name;
    }
  }

  /** Describes each renaming, for the log. Types that this schema does not use are left out. */
  displacedIn(schema: GraphQLSchema): string[] {
    return [...this.moved]
      .filter(([path]) => path.includes(".") || schema.getType(path))
      .map(([path, preferred]) => `${preferred} is ${path.slice(path.indexOf(".") + 1)}`);
  }

  /** Derived names such as `TeamGroup` yield to all others, and those of Ambit's newer entities to an adopter's. */
  private rankOf({ entry }: Named): number {
    const entity = this.derived.get(entry);
    return entity ? (entity.preferred ? 2 : 1) : 0;
  }

  private rename({ path, entry }: Named, taken: Set<string>): void {
    const root = path.slice(0, path.indexOf(".") + 1);
    const name = freeName(path.slice(root.length), (candidate) => taken.has(root + candidate));
    Object.assign(entry, "schemaName" in entry ? { schemaName: name } : { name });
    taken.add(root + name);
    this.moved.set(root + name, path);
  }

  /** Marks a moment for `named`. Declaring only ever appends to the lists. */
  private lengths(): number[] {
    return NAMED_LISTS.map((list) => this.metadata[list].length);
  }

  /** All types and operations, or those that were declared since `lengths` gave `since`. */
  private named(since: readonly number[] = []): Named[] {
    return NAMED_LISTS.flatMap((list, index) =>
      this.metadata[list].slice(since[index]).map((entry): Named => {
        if (!("schemaName" in entry)) return { path: entry.name, entry };
        return { path: `${list === "queries" ? "Query" : "Mutation"}.${entry.schemaName}`, entry };
      }),
    );
  }
}
