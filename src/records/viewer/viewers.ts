import { LRUCache } from "lru-cache";
import type { Capability } from "../../access/permissions.js";
import { one, type Queryable } from "../../database/database.js";
import { raw, sql } from "../../database/sql.js";
import { Catalog } from "../entities/catalog.js";
import type { Entity } from "../entities/entity.js";
import { loadViewer } from "./load-viewer.js";
import { bytesOf, type ListSizes, loadReachLists, type ReachLists, withOutsiders } from "./reach-lists.js";
import type { Principal, Versions, Viewer } from "./viewer.js";

/** Selects Versions from `access_state`. */
export const VERSION_COLUMNS = raw(`access_state.version, access_state.definitions_version as "definitionsVersion"`);

const MEGABYTE = 2 ** 20;

/**
 * Caches viewers by the access version, which each request reads again. After a change, reloading a viewer costs one
 * short query. The reach lists are reloaded only if the change was at or below the viewer's units. The users outside a
 * large division are the exception: they are reloaded after any change, once for all viewers with the same units.
 */
export class Viewers {
  private catalog?: Catalog;
  private readonly viewers = new LRUCache<string, Viewer>({
    max: 5000,
    maxSize: 16 * MEGABYTE,
    sizeCalculation: (viewer) => bytesOf(viewer.lists),
  });
  private readonly lists = new LRUCache<string, ReachLists>({ maxSize: 16 * MEGABYTE, sizeCalculation: bytesOf });

  constructor(
    private readonly declared: readonly Entity[],
    private readonly sizes: ListSizes,
    private readonly capabilities?: readonly Capability[],
  ) {}

  /** `db` must hold no uncommitted change to the directory, or that would be cached. */
  async get(db: Queryable, principal: Principal, known?: Versions): Promise<Viewer | null> {
    const versions = known ?? (await one(db.query<Versions>(sql`select ${VERSION_COLUMNS} from access_state`)));
    const { userId, organizationId, roleIds, isConfined = false, apiKey, viewedBy } = principal;
    const through = apiKey?.id ?? (viewedBy ? `${viewedBy.userId} ${viewedBy.username}` : "");
    const key = `${userId} ${organizationId} ${isConfined} ${roleIds?.join() ?? "*"} ${through}`;
    const cached = this.viewers.get(key);
    if (cached?.version === versions.version && cached.catalog.version === versions.definitionsVersion) return cached;

    const loaded = await loadViewer(db, principal, await this.catalogAt(db, versions));
    if (!loaded) return null;
    const viewer = { ...loaded, apiKey, viewedBy, lists: await this.listsOf(db, loaded) };
    this.viewers.set(key, viewer);
    return viewer;
  }

  private async catalogAt(db: Queryable, { definitionsVersion }: Versions): Promise<Catalog> {
    if (this.catalog?.version === definitionsVersion) return this.catalog;
    return (this.catalog = await Catalog.load(db, this.declared, this.capabilities));
  }

  private async listsOf(db: Queryable, { policy, unitIds, reachStamp, version }: Viewer): Promise<ReachLists> {
    if (unitIds.length === 0 || !(policy.uses("BUSINESS_UNIT") || policy.uses("DIVISION"))) return {};
    const lists = await this.cachedLists(reachStamp, () => loadReachLists(db, unitIds, this.sizes));
    if (!policy.uses("DIVISION") || lists.divisionUsers) return lists;
    return this.cachedLists(`${reachStamp} at ${version}`, () => withOutsiders(db, lists, this.sizes));
  }

  private async cachedLists(key: string, load: () => Promise<ReachLists>): Promise<ReachLists> {
    const lists = this.lists.get(key) ?? (await load());
    this.lists.set(key, lists);
    return lists;
  }
}
