import type { GraphQLSchema } from "graphql";
import type { Entity } from "../records/entities/entity.js";
import { graphqlNamesOf } from "../records/entities/graphql-names.js";
import { freeName } from "../records/entities/newcomers.js";
import type { Metadata } from "./metadata.js";

interface Named {
  /** As in `Account` or `Query.accounts`. */
  path: string;
  entry: { name: string } | { schemaName: string };
}

/**
 * Resolves name clashes in one schema. A declared entity keeps its GraphQL names, and any other type or operation that
 * wants one of them is renamed.
 */
export class Names {
  private readonly owners = new Map<string, Named["entry"]>();
  private readonly fieldNames = new Set<string>();
  private readonly moved = new Map<string, string>();

  constructor(private readonly metadata: Metadata) {}

  /** Runs `declare`, and notes which of the types and operations that it adds are the entity's own. */
  claimFor<T>(entity: Entity, declare: () => T): T {
    if (entity.preferred) return declare();
    const before = new Set(this.named().map(({ entry }) => entry));
    const declared = declare();
    const own = graphqlNamesOf(entity);
    for (const { path, entry } of this.named()) {
      if (!before.has(entry) && own.includes(path)) this.owners.set(path, entry);
    }
    for (const { name } of entity.fields) this.fieldNames.add(name);
    for (const name of Object.keys(entity.connections)) this.fieldNames.add(name);
    return declared;
  }

  /**
   * Renames whatever clashes. `inherited` are the interfaces that every entity implements, whose fields can clash with
   * an entity's own fields.
   */
  giveWay(inherited: readonly object[]): void {
    const named = this.named();
    const taken = new Set(named.map(({ path }) => path));
    for (const { path, entry } of named) {
      if ((this.owners.get(path) ?? entry) === entry) continue;
      const root = path.slice(0, path.indexOf(".") + 1);
      const name = freeName(path.slice(root.length), (candidate) => taken.has(root + candidate));
      Object.assign(entry, "schemaName" in entry ? { schemaName: name } : { name });
      taken.add(root + name);
      this.moved.set(root + name, path);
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

  private named(): Named[] {
    const { objectTypes, inputTypes, interfaceTypes, enums, unions, queries, mutations } = this.metadata;
    return [
      ...[...objectTypes, ...inputTypes, ...interfaceTypes, ...enums, ...unions].map((entry) => ({
        path: entry.name,
        entry,
      })),
      ...queries.map((entry) => ({ path: `Query.${entry.schemaName}`, entry })),
      ...mutations.map((entry) => ({ path: `Mutation.${entry.schemaName}`, entry })),
    ];
  }
}
