import { EntitySchema, LoadStrategy, MikroORM, NullCacheAdapter } from "@mikro-orm/core";
import { notFound } from "../../errors.js";
import type { Catalog } from "../../records/entities/catalog.js";
import type { OrmSettings } from "../../records/entities/orm-schemas.js";
import { GuardedDriver, rememberLoadedValues } from "./driver.js";
import { ormNameOf } from "./properties.js";
import { schemaOf } from "./schemas.js";
import { isAmbitTable } from "./statement.js";

const orms = new WeakMap<Catalog, MikroORM>();

/** MikroORM's metadata for the catalog's entities and the adopter's plain ones. It is built when it is first needed. */
export function ormFor(catalog: Catalog, settings: OrmSettings | undefined): MikroORM {
  let orm = orms.get(catalog);
  if (!orm) orms.set(catalog, (orm = discover(catalog, settings?.entities ?? [])));
  return orm;
}

function discover(catalog: Catalog, plain: OrmSettings["entities"]): MikroORM {
  const schemas = catalog.entities.map((entity) => schemaOf(entity, catalog));
  const publicName = (name: string): string =>
    catalog.entities.find((entity) => ormNameOf(entity) === name)?.name ?? name;
  // `MikroORM.init` would also read the MIKRO_ORM_ variables, which are meant for an ORM of the adopter's own.
  const orm = new MikroORM({
    driver: GuardedDriver,
    dbName: "ambit",
    entities: [...schemas, ...plain],
    discovery: { disableDynamicFileAccess: true },
    subscribers: [rememberLoadedValues],
    // Each table is read through a view with joins of its own, so small statements are planned better than one large.
    loadStrategy: LoadStrategy.SELECT_IN,
    // MikroORM's result cache would hand one viewer's rows to another.
    resultCache: { adapter: NullCacheAdapter },
    findOneOrFailHandler: (name: string) => notFound(publicName(name)),
  });
  orm.config.set("allowGlobalContext", true);
  orm.discoverEntitiesSync();
  // This global map would otherwise keep the classes of every catalog that there has ever been.
  for (const { meta } of schemas) EntitySchema.REGISTRY.delete(meta.class);
  for (const { className, tableName, virtual, embeddable } of orm.getMetadata()) {
    if (virtual || embeddable || schemas.some(({ name }) => name === className)) continue;
    if (isAmbitTable(tableName, catalog)) throw new Error(`${className} cannot map ${tableName}, a table of Ambit's.`);
  }
  return orm;
}
