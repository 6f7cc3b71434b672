import { SqlEntityManager } from "@mikro-orm/postgresql";

/** MikroORM's EntityManager, bound to one viewer and, in a mutation, to one transaction. */
export class EntityManager extends SqlEntityManager {}
