import type { Entity, EntityDeclaration } from "./entity.js";

/** What every record has when an EntityManager has loaded or stored it. */
export interface BaseRecord {
  readonly id: string;
  readonly createdAt: Date;
  readonly updatedAt: Date;
  readonly version: number;
}

type Constructor<Instance> = abstract new () => Instance;

/**
 * Stands for an entity in an adopter's code, as in `em.find(Ticket, ...)`. It holds no state, so several servers can
 * share it: each server has MikroORM classes of its own, and MikroORM finds them by this class's name.
 */
export interface EntityClass<Instance extends BaseRecord = BaseRecord> extends Constructor<Instance> {
  readonly prototype: Instance;
  /** The entity's name, or for one that Ambit gained after its first release, its key. */
  readonly key: string;
  /** The GraphQL type of its records, as in `@Query(() => [Ticket.type])` or `@Resolver(() => Ticket.type)`. */
  readonly type: TypeClass;
}

type TypeClass = new () => object;

/** An empty class for each key, which every schema declares anew as that entity's object type. */
const typeClasses = new Map<string, TypeClass>();

export const knownTypeClass = (key: string): TypeClass | undefined => typeClasses.get(key);

export const keyOfTypeClass = (type: unknown): string | undefined =>
  [...typeClasses].find(([, typeClass]) => typeClass === type)?.[0];

function typeClassFor(key: string): TypeClass {
  const typeClass = typeClasses.get(key) ?? Object.defineProperty(class {}, "name", { value: key });
  typeClasses.set(key, typeClass);
  return typeClass;
}

/** The property under which the prototype of a loaded record holds the key of its entity. */
export const ENTITY_KEY = Symbol("entity key");

/** The key of the entity, if `value` is a record that an EntityManager made. */
export function entityKeyOf(value: unknown): string | undefined {
  return typeof value === "object" && value !== null ? (value as { [ENTITY_KEY]?: string })[ENTITY_KEY] : undefined;
}

/** MikroORM puts class names into generated code, where the colon of a newcomer's key cannot stand. */
export const classNameOf = ({ key }: Pick<Entity, "key">): string => key.replace(":", "__");

const declarations = new WeakMap<object, EntityDeclaration | undefined>();

/** `declaration` is left out for a built-in entity, which every server has already. */
export function entityClass<Instance extends BaseRecord>(
  key: string,
  declaration?: EntityDeclaration,
): EntityClass<Instance> {
  class Declared {
    static readonly key = key;
    static readonly type = typeClassFor(key);

    constructor() {
      throw new Error(`Make a new ${key} with em.create(${key}, values).`);
    }

    static [Symbol.hasInstance](value: unknown): boolean {
      return entityKeyOf(value) === key;
    }
  }
  Object.defineProperty(Declared, "name", { value: classNameOf({ key }) });
  declarations.set(Declared, declaration);
  return Declared as unknown as EntityClass<Instance>;
}

export const isEntityClass = (value: unknown): value is EntityClass =>
  typeof value === "function" && declarations.has(value);

/** The declarations among the entities that an adopter lists. A built-in entity may be listed, and adds nothing. */
export function declarationsOf(entities: readonly (EntityClass | EntityDeclaration)[]): EntityDeclaration[] {
  return entities.flatMap((entity) => (isEntityClass(entity) ? (declarations.get(entity) ?? []) : entity));
}
