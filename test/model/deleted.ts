import { seenValue } from "./expected-records.js";
import type { Rights } from "./rights.js";
import { actionsOf, type World } from "./world.js";

/** A child is judged by its parent as that is today. */
export const reachesDeleted = (rights: Rights, id: string) =>
  rights.world.deleted.has(id) && rights.can("DELETE", rights.world.underParent(rights.world.deleted.get(id).row));

/** What `deletedRecords` shows, in the order of the ids. */
export function seenDeleted(rights: Rights, entity: string) {
  const { world } = rights;
  return [...world.deleted.values()]
    .filter(({ row }) => row.entity === entity && reachesDeleted(rights, row.id))
    .sort((a, b) => (a.row.id < b.row.id ? -1 : 1))
    .map(({ row: kept }) => {
      const row = world.underParent(kept);
      const { id, ownerId, organizationId } = row;
      const values = world.entity(entity).fields.map((field) => [field.name, seenValue(rights, row, field)]);
      return { id, ownerId, ownerName: world.nameOf(ownerId), organizationId, values: Object.fromEntries(values) };
    });
}

const parentIdOf = (world: World, id: string) => {
  const row = world.deleted.get(id)?.row;
  return row?.values[world.entity(row.entity).parent] as string | undefined;
};

/** The error code for a restore or a purge, if it is refused. */
export function refusalOfDeleted(rights: Rights, action: "restore" | "purge", id: string) {
  const { world } = rights;
  const row = world.deleted.get(id)?.row;
  if (reachesDeleted(rights, id)) {
    const lacksOwner = actionsOf(world.entity(row.entity)).includes("ASSIGN") && !world.row(row.ownerId);
    return action === "restore" && lacksOwner ? "CONFLICT" : undefined;
  }
  // Only one who could have the child once its parent is back is told that the parent is in the way.
  const parentId = parentIdOf(world, id);
  if (!reachesDeleted(rights, parentId)) return "NOT_FOUND";
  world.rows.set(parentId, world.deleted.get(parentId).row);
  const wouldReach = reachesDeleted(rights, id);
  world.rows.delete(parentId);
  return wouldReach ? "CONFLICT" : "NOT_FOUND";
}

const deletedChildren = (world: World, id: string) =>
  [...world.deleted.keys()].filter((other) => parentIdOf(world, other) === id);

export function purge(world: World, id: string) {
  for (const each of [...deletedChildren(world, id), id]) world.deleted.delete(each);
}

export function restore(world: World, id: string) {
  const ids = [id, ...deletedChildren(world, id).filter((child) => world.deleted.get(child).withParent)];
  const returning = ids.map((each) => world.deleted.get(each));
  for (const { row } of returning) {
    world.deleted.delete(row.id);
    world.rows.set(row.id, row);
  }
  for (const { row, referrers } of returning) {
    row.granteeIds = row.granteeIds.filter((granteeId) => world.row(granteeId));
    for (const { name } of world.entity(row.entity).fields.filter(({ type }) => type === "REFERENCE")) {
      if (world.row(row.values[name])) continue;
      world.deleted.get(row.values[name] as string)?.referrers.push({ id: row.id, field: name });
      row.values[name] = null;
    }
    for (const { id: referrerId, field } of referrers) {
      const referrer = world.row(referrerId) ?? world.deleted.get(referrerId)?.row;
      if (referrer) referrer.values[field] ??= row.id;
    }
  }
  world.sortByAge();
}
