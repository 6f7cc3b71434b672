import "reflect-metadata";
import type { ApolloServerPlugin } from "@apollo/server";
import { Migration } from "@mikro-orm/migrations";
import type { NamedMigration } from "./database/migrate.js";
import { MIGRATIONS } from "./database/migrations/index.js";
import { extensionsOf } from "./features/entity-manager/extend.js";
import type { Hook } from "./features/hooks/hook.js";
import { checkDeclared } from "./records/entities/check-declared.js";
import { defineEntity } from "./records/entities/define.js";
import { declarationsOf, type EntityClass } from "./records/entities/entity-class.js";
import type { Entity, EntityDeclaration } from "./records/entities/entity.js";
import { withExtensions } from "./records/entities/extensions.js";
import { type Mistake, mistakesIn } from "./records/entities/mistakes.js";
import type { OrmSettings } from "./records/entities/orm-schemas.js";
import { BUILT_IN_ENTITIES } from "./server/features.js";
import { statementsToAdd } from "./server/migration-statements.js";
import { mount } from "./server/mount.js";
import type { Mount } from "./server/mount-type.js";
import { start, type ServerOptions as StartOptions } from "./server/start.js";

// This file is the package's whole public API. Everything that it exports must keep working in every later release.

export type { EntityClass, EntityDeclaration, Hook, Mount };
export {
  Account,
  BusinessUnit,
  Campaign,
  Contact,
  defineEntity,
  type Entities,
  Industry,
  Lead,
  Opportunity,
  Organization,
  Product,
  Role,
  Team,
  User,
} from "./features/entity-manager/entities.js";
export type { EntityManager } from "./features/entity-manager/index.js";
export { afterCommit, afterDelete, afterSave, beforeDelete, beforeSave } from "./features/hooks/hook.js";
export { extend } from "./features/entity-manager/extend.js";
export { DateScalar, DateTimeScalar, DecimalScalar, JsonScalar } from "./graphql/scalars.js";
// TypeScript needs these names to write a declaration file for what `defineEntity` and `extend` give.
export type { BaseRecord } from "./records/entities/entity-class.js";
export type { RecordOf } from "./features/entity-manager/entities.js";
export type { ExtendedRecord } from "./features/entity-manager/extend.js";
export { AmbitError } from "./errors.js";
export type { Context } from "./features/resolvers/context.js";
export { Can, Public, Requires, SignedIn } from "./features/resolvers/guards.js";

export interface SqlMigration {
  /** The name under which the database records that it has run. It must not start with `ambit-`. */
  name: string;
  sql: string;
}

export interface Extensions {
  /** What `defineEntity` or `extend` gave, or plain declarations. */
  entities?: readonly (EntityClass | EntityDeclaration)[];
  /** Each runs once, in the order of the list, after Ambit's own. */
  migrations?: readonly SqlMigration[];
  /** Plain MikroORM entities, which share the EntityManager and have no access rules. */
  orm?: OrmSettings;
}

export interface ServerOptions extends Extensions {
  /** TypeGraphQL resolver classes, or instances if they need arguments. Each operation must have a guard. */
  resolvers?: readonly object[];
  /** Capabilities of your own, for roles to hold, such as `{ MERGE_TICKETS: "Merge one ticket into another." }`. */
  capabilities?: Readonly<Record<string, string>>;
  /** What `beforeSave` and its like gave. Those of one kind run in the order of the list. */
  hooks?: readonly Hook[];
  apollo?: { plugins?: readonly ApolloServerPlugin[] };
  /** The settings, by the names of their environment variables. Default: `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
}

export interface Server {
  /** Such as `http://127.0.0.1:4000`. */
  url: string;
  /** Finishes the requests under way, then stops everything that was started. */
  stop(): Promise<void>;
}

/** Does what `ambit serve` does, with your own entities beside the built-in ones. Signals are left to you. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  return start(startOptionsOf(options));
}

/**
 * Like `startServer`, but it does not listen: your own Fastify or Express application serves it under a prefix.
 *
 * ```ts
 * const ambit = await mountServer({ entities: [Ticket], migrations });
 * await app.register(ambit.fastify, { prefix: "/crm" });
 * ```
 */
export async function mountServer(options: ServerOptions = {}): Promise<Mount> {
  return mount(startOptionsOf(options));
}

/** The SQL that your next migration needs for the tables to match your entities. Empty if they do. */
export async function migrationSql(extensions: Extensions): Promise<string> {
  const { entities, migrations, mistakes } = resolve(extensions);
  if (mistakes.length > 0) throw new Error(mistakes.map(({ message }) => message).join("\n"));
  return (await statementsToAdd(entities, [...MIGRATIONS, ...migrations], extensions.orm)).join("\n");
}

function startOptionsOf(options: ServerOptions): StartOptions {
  const { env, resolvers, capabilities, hooks, orm, apollo } = options;
  return { env, resolvers, capabilities, hooks, orm, plugins: apollo && (apollo.plugins ?? []), ...resolve(options) };
}

function resolve(extensions: Extensions): { entities: Entity[]; migrations: NamedMigration[]; mistakes: Mistake[] } {
  const declarations = declarationsOf(extensions.entities ?? []);
  const declared = [...BUILT_IN_ENTITIES, ...declarations.map(defineEntity)];
  const entities = withExtensions(declared, extensionsOf(extensions.entities ?? []));
  checkDeclared(entities);
  const migrations = (extensions.migrations ?? []).map(({ name, sql }, index, all) => {
    if (name.startsWith("ambit-") || all.findIndex((other) => other.name === name) !== index) {
      throw new Error(`The migration ${name} needs a name of its own that does not start with "ambit-".`);
    }
    class FromSql extends Migration {
      override up(): void {
        this.addSql(sql);
      }
    }
    return { name, class: FromSql };
  });
  return { entities, migrations, mistakes: declarations.flatMap(mistakesIn) };
}
