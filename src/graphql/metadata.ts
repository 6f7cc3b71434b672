import { getMetadataStorage } from "type-graphql";

export type Metadata = ReturnType<typeof getMetadataStorage>;

const globals = globalThis as { TypeGraphQLMetadataStorage?: Metadata };

/**
 * TypeGraphQL's decorators write to one storage for the whole process, and a build changes the entries that it finds
 * there. `build` gets a copy in its place, so what it declares and changes belongs to one schema, and is freed with it.
 */
export function withOwnMetadata<T>(build: (metadata: Metadata) => T): T {
  const shared = getMetadataStorage();
  const own = shared.clone();
  for (const list of Object.values(own).filter((value) => Array.isArray(value)) as object[][]) {
    for (const [index, entry] of list.entries()) list[index] = { ...entry, fields: undefined };
  }
  // A build works on a clone of the storage.
  const clone = own.clone.bind(own);
  own.clone = () => withIndexedExtensions(clone());
  globals.TypeGraphQLMetadataStorage = own;
  try {
    const built = build(own);
    // While it serves a request, TypeGraphQL looks for the fields of decorated inputs in the shared storage.
    for (const kind of ["inputTypes", "argumentTypes"] as const) {
      for (const [index, type] of shared[kind].entries()) type.fields ??= own[kind][index]?.fields;
    }
    return built;
  } finally {
    globals.TypeGraphQLMetadataStorage = shared;
  }
}

/**
 * For each field, TypeGraphQL searches the extensions of all fields, which takes seconds once there are dozens of custom
 * entities. This hands its search only the entries of the field's class. A subclass inherits entries, so it gets all.
 */
function withIndexedExtensions(storage: Metadata): Metadata {
  type Find = (this: Pick<Metadata, "classExtensions" | "fieldExtensions">, target: object, field?: string) => object;
  const find = storage["findExtensions"] as Find;
  const byClass = new Map<object, Metadata["fieldExtensions"]>();
  for (const entry of storage.fieldExtensions) {
    // A build reverses the list before it searches.
    byClass.set(entry.target, [entry, ...(byClass.get(entry.target) ?? [])]);
  }
  const findExtensions: Find = (target, field) => {
    const isSubclass = Object.getPrototypeOf(target) !== Function.prototype;
    const fieldExtensions = isSubclass ? storage.fieldExtensions : (byClass.get(target) ?? []);
    return find.call({ classExtensions: storage.classExtensions, fieldExtensions }, target, field);
  };
  return Object.assign(storage, { findExtensions });
}

/** Leaves out the handlers of other resolver classes, which may name entities that this schema does not have. */
export function keepResolvers(metadata: Metadata, resolvers: readonly object[]): void {
  const isServed = ({ target }: { target: object }): boolean =>
    resolvers.some((resolver) => resolver instanceof (target as new () => object));
  metadata.queries = metadata.queries.filter(isServed);
  metadata.mutations = metadata.mutations.filter(isServed);
  metadata.subscriptions = metadata.subscriptions.filter(isServed);
  metadata.fieldResolvers = metadata.fieldResolvers.filter((field) => field.kind === "internal" || isServed(field));
}

/** Another TypeGraphQL schema in the same process may use `@Authorized`, which would make this build ask for a checker. */
export function dropAuthorized(metadata: Metadata): void {
  metadata.authorizedFields = [];
}
