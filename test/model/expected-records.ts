import type { Rights } from "./rights.js";
import { actionsOf, type Field, linked, type Row, termsOf, type Value } from "./world.js";

export const visibleRows = (rights: Rights, entity?: string) =>
  rights.world.all(entity).filter((row) => rights.can("VIEW", row));

const ifVisible = (rights: Rights, id: unknown) => (rights.can("VIEW", rights.world.row(id)) ? (id as string) : null);

/** A field as the viewer reads it. */
export function seenValue(rights: Rights, row: Row, field: Field): Value {
  if (!rights.canOnField("VIEW", row, field)) return null;
  if (field.isList)
    return linked(row, field.name)
      .filter((id) => ifVisible(rights, id))
      .sort();
  const value = row.values[field.name];
  return field.type === "REFERENCE" ? ifVisible(rights, value) : value;
}

export function seenWorkflows(rights: Rights, row: Row) {
  const { world } = rights;
  return world
    .workflowsOf(row.entity)
    .filter((workflow) => rights.canOnWorkflow("VIEW", row, workflow))
    .map((workflow) => {
      const step = world.stepOf(row, workflow);
      const available = workflow.transitions.filter(
        ({ name, from }) => from.includes(step) && rights.canPerform(row, workflow, name),
      );
      return { workflow: workflow.name, step, availableTransitions: available.map(({ name }) => name).sort() };
    })
    .sort((a, b) => a.workflow.localeCompare(b.workflow));
}

/** Everything that the viewer may read of one record, or null if it is hidden. */
export function seenRecord(rights: Rights, row: Row | undefined) {
  if (!rights.can("VIEW", row)) return null;
  const { world } = rights;
  const entity = world.entity(row.entity);
  const visible = entity.fields.filter((field) => rights.canOnField("VIEW", row, field));
  const names = (fields: Field[]) => fields.map(({ name }) => name).sort();
  const granteeIds = rights.can("SHARE", row) ? row.granteeIds.toSorted() : [];
  return {
    id: row.id,
    entity: row.entity,
    ownerId: row.ownerId,
    ownerName: world.nameOf(row.ownerId),
    owner: ifVisible(rights, row.ownerId),
    organizationId: row.organizationId,
    organization: ifVisible(rights, row.organizationId),
    actions: actionsOf(entity)
      .filter((action) => action !== "CREATE" && rights.can(action, row))
      .sort(),
    hiddenFields: names(entity.fields.filter((field) => !visible.includes(field))),
    readOnlyFields: names(visible.filter((field) => !rights.canChange(row, field))),
    values: Object.fromEntries(entity.fields.map((field) => [field.name, seenValue(rights, row, field)])),
    workflows: seenWorkflows(rights, row),
    shares: granteeIds.map((granteeId) => {
      const { allowsEdit, expiresAt } = termsOf(row, granteeId);
      const actions = allowsEdit ? ["VIEW", "EDIT"] : ["VIEW"];
      return { granteeId, granteeName: world.nameOf(granteeId), actions, expiresAt };
    }),
  };
}

export type SeenRecord = ReturnType<typeof seenRecord>;

/** The ids that `granteeChoices` offers for a record on which the viewer has Share. */
export function granteeChoices(rights: Rights, row: Row) {
  const grantees = rights.world.possibleGrantees(row.organizationId);
  return grantees
    .filter((grantee) => rights.can("VIEW", grantee) && (grantee.entity !== "User" || grantee.values.enabled))
    .map(({ id }) => id);
}

export function ownerChoices(rights: Rights, entity: string, action: "CREATE" | "ASSIGN", organizationId: string) {
  const { world } = rights;
  const ownedBy = (ownerId: string): Row => ({
    id: "",
    entity,
    organizationId,
    ownerId,
    values: {},
    granteeIds: [],
    steps: {},
    isBeingAssigned: action === "ASSIGN",
  });
  return world
    .possibleOwners(entity, organizationId)
    .filter(({ id }) => rights.levelReaches(action, ownedBy(id)))
    .map(({ id }) => ({ id, name: world.nameOf(id) }));
}

/** Every combination of arguments for `ownerChoices`. */
export function ownerQuestions({ world }: Rights) {
  const owned = world.entities.filter((entity) => actionsOf(entity).includes("ASSIGN"));
  return owned.flatMap(({ name }) =>
    world
      .all("Organization")
      .flatMap(({ id }) =>
        (["CREATE", "ASSIGN"] as const).map((action) => ({ entity: name, action, organizationId: id })),
      ),
  );
}
