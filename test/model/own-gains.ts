import { isDeepStrictEqual } from "node:util";
import { newRow } from "./changes.js";
import { Rights } from "./rights.js";
import { actionsOf, linked, type Row, World } from "./world.js";

type Held = "nothing" | "view" | "edit";

/** What the viewer could do with the record, and with a child of each kind, if this were their only share of it. */
export function openedWith({ world, userId, organizationId }: Rights, original: Row, held: Held) {
  const there = new Rights(new World(world.entities, world.workflows, new Map(world.rows)), userId, organizationId);
  const row = {
    ...original,
    id: "record",
    granteeIds: held === "nothing" ? [] : [userId],
    shareTerms: { [userId]: { allowsEdit: held === "edit", expiresAt: null } },
  };
  there.world.rows.set(row.id, row);
  const opened = (each: Row) => {
    const { fields } = world.entity(each.entity);
    const [view, create] = (["VIEW", "CREATE"] as const).map((action) => [
      there.can(action, each),
      ...fields.map((field) => there.canOnField(action, each, field)),
    ]);
    return { view, create, edit: [there.can("EDIT", each), ...fields.map((field) => there.canChange(each, field))] };
  };
  const children = world.entities
    .filter((child) => child.parent && world.field(child.name, child.parent).target === row.entity)
    .map((child) => newRow(there.world, { kind: "create", entity: child.name, values: { [child.parent]: row.id } }));
  return { record: opened(row), children: children.map(opened) };
}

/** Whether a share of a stranger's record would open anything of it or its children that the viewer's levels do not. */
export function gainsByShares(rights: Rights) {
  const { world, organizationId } = rights;
  return world.entities
    .filter((entity) => actionsOf(entity).includes("SHARE"))
    .some(({ name }) => {
      const row = newRow(world, { kind: "create", entity: name, values: {}, organizationId, ownerId: "stranger" });
      return !isDeepStrictEqual(openedWith(rights, row, "nothing"), openedWith(rights, row, "edit"));
    });
}

/** Whether this share would open the record's children to its maker, or let them edit more of the record. */
export function gainsByOwnShare(rights: Rights, row: Row, granteeId: string, allowsEdit: boolean) {
  const there = new Rights(rights.world, rights.userId, row.organizationId);
  if (!linked(rights.user, "organizations").includes(row.organizationId) || !there.isGrantee(granteeId)) return false;
  const judged = row.organizationId === rights.organizationId ? row : { ...row, ownerId: "stranger" };
  const held = rights.sharesOf(row).some(({ expiresAt }) => expiresAt === null) ? "view" : "nothing";
  const compared = (terms: Held) => {
    const { record, children } = openedWith(there, judged, terms);
    return [allowsEdit && record.edit, children];
  };
  return !isDeepStrictEqual(compared(held), compared(allowsEdit ? "edit" : "view"));
}
