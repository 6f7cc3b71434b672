import { inWords } from "../../access/levels.js";
import { allows, type Relationship } from "../../access/scope.js";
import { raw, sql, TRUE, uuid, uuids } from "../../database/sql.js";
import { type Entity, hasOwnerColumn, livesInOrganization, mayLackOwner } from "../entities/entity.js";
import { type AmbitError, badInput, forbidden, notFound } from "../../errors.js";
import { isId } from "../ids.js";
import { belongsSql } from "../sql/names.js";
import { ownedRow, type Row } from "../sql/row.js";
import type { Store } from "../store.js";
import { isMember } from "./field-input.js";

export interface Placement {
  organizationId: string | null;
  ownerId: string | null;
}

export type PlacingAction = "CREATE" | "ASSIGN";

export interface PlacementOptions {
  /** Admits a disabled member as the owner. The viewer must be able to view them, or this would reveal that they exist. */
  allowDisabledOwners?: boolean;
}

/** Stands for an id that is malformed, so that it takes the same path as one that does not exist. */
const NOBODY = "00000000-0000-0000-0000-000000000000";

/** Where a new record goes, with the defaults filled in. */
export async function placementOfNew(store: Store, entity: Entity, given: Partial<Placement>): Promise<Placement> {
  if (!livesInOrganization(entity)) {
    const named = (["ownerId", "organizationId"] as const).find((key) => given[key] != null);
    if (named) throw badInput(named, `${entity.name} has no owner and no organization. Leave ${named} out.`);
    return { organizationId: null, ownerId: null };
  }
  const ownedByOrganization = !hasOwnerColumn(entity);
  const organizationId = organizationOfNew(store, given.organizationId ?? (ownedByOrganization ? given.ownerId : null));
  if (ownedByOrganization) {
    if ((given.ownerId ?? organizationId) === organizationId) return { organizationId, ownerId: organizationId };
    throw badInput("ownerId", `${entity.name} is owned by its organization. Leave ownerId out.`);
  }
  if (given.ownerId != null || mayLackOwner(entity)) return { organizationId, ownerId: given.ownerId ?? null };
  return { organizationId, ownerId: await defaultOwner(store, entity, organizationId) };
}

export function organizationOfNew({ viewer }: Store, named: string | null | undefined): string {
  if (named != null) return isId(named) ? named : NOBODY;
  if (!viewer.inGlobalOrganization) return viewer.organizationId;
  throw badInput("organizationId", "In the global organization, name the organization with organizationId.");
}

async function defaultOwner(store: Store, entity: Entity, organizationId: string): Promise<string | null> {
  const { viewer } = store;
  if (entity.ownership === "USER") return viewer.organizationIds.includes(organizationId) ? viewer.userId : null;
  return store.batched(viewer, `only unit in ${organizationId}`, "", async () => {
    const units = await store.db.query<{ id: string }>(sql`
      select unit_id as id from user_units
      where user_id = ${uuid(viewer.userId)} and organization_id = ${uuid(organizationId)} limit 2`);
    return [units.length === 1 ? (units[0]?.id ?? null) : null];
  });
}

/** The row to judge for a record that would have this owner. */
export function placedRow(entity: Entity, action: PlacingAction, place: Pick<Row, "organizationId" | "ownerId">): Row {
  // A moved unit is judged by its new parent. If it were judged by its own id, anyone could move their own unit
  // anywhere.
  const judged = action === "ASSIGN" ? { ...entity, own: undefined } : entity;
  return ownedRow(judged, place);
}

interface PlacementFacts extends Relationship {
  organizationExists: boolean;
  ownerBelongs: boolean;
}

/** Checks that the action's level reaches a record with this organization and owner, and that both exist. */
export async function checkPlacement(
  store: Store,
  entity: Entity,
  action: PlacingAction,
  { organizationId, ownerId }: Placement,
  { allowDisabledOwners }: PlacementOptions = {},
): Promise<Relationship> {
  const key = JSON.stringify([organizationId, ownerId === null || isId(ownerId) ? ownerId : NOBODY]);
  const facts = await store.batched(entity, `placement ${action}`, key, (keys) =>
    loadPlacementFacts(store, entity, action, keys),
  );
  const lacksOwner = ownerId === null && hasOwnerColumn(entity) && !mayLackOwner(entity);
  const isElsewhere = organizationId !== store.viewer.organizationId;
  // Reach is checked first. An owner that does not exist is out of reach too, so the error reveals no hidden owner.
  if (!allows(store.viewer.policy.granted(entity, action), facts) && (isElsewhere || !lacksOwner)) {
    const place = isElsewhere ? "in that organization" : ownerId === null ? "without an owner" : "with that owner";
    const message = `Your ${inWords(action)} level on ${entity.name} does not reach a record ${place}.`;
    throw forbidden(message, isElsewhere ? "organizationId" : "ownerId");
  }
  if (organizationId !== null && !facts.organizationExists) throw notFound("Organization", "organizationId");
  if (lacksOwner) throw badInput("ownerId", `${entity.name} needs an owner here. Name one with ownerId.`);
  if (ownerId === null || facts.ownerBelongs) return facts;
  if (allowDisabledOwners && entity.ownership === "USER") {
    if ((await store.find(ownerId)) && (await isMember(store, ownerId, organizationId))) return facts;
  }
  throw await invalidOwnerError(store, entity, ownerId);
}

async function loadPlacementFacts(
  store: Store,
  entity: Entity,
  action: PlacingAction,
  keys: readonly string[],
): Promise<PlacementFacts[]> {
  const pairs = keys.map((key) => JSON.parse(key) as [string | null, string | null]);
  const row = placedRow(entity, action, { organizationId: raw("t.organization_id"), ownerId: raw("t.owner_id") });
  const { ownership } = entity;
  const belongs =
    ownership === "USER" || ownership === "BUSINESS_UNIT"
      ? belongsSql(ownership, row.ownerId, row.organizationId)
      : TRUE;
  return store.db.query<PlacementFacts>(
    sql`
      select ${store.accessSql.relationship(row)}, ${belongs} as "ownerBelongs",
        exists (select from organizations o where o.id = t.organization_id) as "organizationExists"
      from unnest(${uuids(pairs.map(([id]) => id))}, ${uuids(pairs.map(([, id]) => id))})
        with ordinality t(organization_id, owner_id, position)
      order by position`,
    { prepare: true },
  );
}

async function invalidOwnerError(store: Store, entity: Entity, ownerId: string): Promise<AmbitError> {
  if (!(await store.find(ownerId))) return notFound("owner", "ownerId");
  const kind = entity.ownership === "USER" ? "an enabled member" : "a business unit";
  return badInput("ownerId", `The owner of this ${entity.name} must be ${kind} of its organization.`);
}
