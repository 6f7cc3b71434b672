import type { Logger } from "pino";
import type { Queryable } from "../database/database.js";
import { ormFor } from "../features/entity-manager/orm.js";
import { type Hook, keyOf } from "../features/hooks/hook.js";
import { Hooks } from "../features/hooks/hooks.js";
import { Catalog } from "../records/entities/catalog.js";
import type { Entity } from "../records/entities/entity.js";
import type { OrmSettings } from "../records/entities/orm-schemas.js";
import type { StoreSettings } from "../records/store.js";

export interface AdoptersCode {
  /** What `beforeSave` and its like gave. Those of one kind run in the order of the list. */
  hooks?: readonly Hook[];
  orm?: OrmSettings;
}

/** Checks an adopter's hooks and plain entities, so that a mistake shows at the start and not in some later request. */
export async function settingsFor(
  { hooks = [], orm }: AdoptersCode,
  db: Queryable,
  declared: readonly Entity[],
  log: Logger,
): Promise<Pick<StoreSettings, "hooks" | "orm">> {
  if (hooks.length === 0 && !orm) return {};
  const catalog = await Catalog.load(db, declared);
  ormFor(catalog, orm);
  for (const hook of hooks.filter((hook) => !catalog.entities.some(({ key }) => key === keyOf(hook)))) {
    const problem = `The hook ${hook.stage}(${keyOf(hook)}) is for an entity that this server does not have.`;
    // An entity that is given by its name may yet be made at run time.
    if (typeof hook.entity === "string") log.warn(problem);
    else throw new Error(`${problem} List it in \`entities\`.`);
  }
  return { orm, hooks: hooks.length > 0 ? new Hooks(hooks, (err, message) => log.error({ err }, message)) : undefined };
}
