import type { Client } from "../support/client.js";
import type { SeenRecord } from "./expected-records.js";
import { actionsOf, type Entity, isDirectory, type World } from "./world.js";
import { listName, typeName } from "./names.js";

/** Selects all that a record of this entity shows. It fits wherever a Node or an EntityRecord does. */
export function selectionOf(entity: Entity) {
  const fields = entity.fields.map(({ name, type }) => (type === "REFERENCE" ? `${name} { id }` : name));
  return `... on ${typeName(entity)} {
    id entity ownerId ownerName owner { ... on Node { id } } organizationId organization { id }
    access { actions hiddenFields readOnlyFields }
    ${entity.isCustom ? "values" : fields.join(" ")}
    ${isDirectory(entity.name) ? "" : "workflows { workflow step availableTransitions }"}
    ${actionsOf(entity).includes("SHARE") ? "shares { granteeId granteeName actions expiresAt }" : ""}
  }`;
}

/** Converts the server's response for `selectionOf` to the form that `seenRecord` returns. */
export function asSeen(entity: Entity, node): SeenRecord {
  if (!node) return null;
  const valueOf = ({ name, type, isList }) => {
    if (entity.isCustom) return node.values[name];
    if (isList) return node[name].map(({ id }) => id).sort();
    return type === "REFERENCE" && node[name] ? node[name].id : node[name];
  };
  const { id, ownerId, ownerName, organizationId, access, workflows = [], shares = [] } = node;
  return {
    id,
    entity: node.entity,
    ownerId,
    ownerName,
    organizationId,
    owner: node.owner?.id ?? null,
    organization: node.organization?.id ?? null,
    actions: access.actions.toSorted(),
    hiddenFields: access.hiddenFields.toSorted(),
    readOnlyFields: access.readOnlyFields.toSorted(),
    values: Object.fromEntries(entity.fields.map((field) => [field.name, valueOf(field)])),
    workflows: workflows
      .map((state) => ({ ...state, availableTransitions: state.availableTransitions.toSorted() }))
      .sort((a, b) => a.workflow.localeCompare(b.workflow)),
    shares: shares.toSorted((a, b) => (a.granteeId < b.granteeId ? -1 : 1)),
  };
}

/** The fields of a user that need no more than their own column. */
export const plainUserFields = (world: World) =>
  world
    .entity("User")
    .fields.filter(({ type }) => type !== "REFERENCE")
    .map(({ name }) => name);

/** Lists each entity's records with their owners. It selects only plain columns, so that the owners come with the page. */
export async function askOwners(client: Client, world: World) {
  const lists = world.entities.map(
    (
      entity,
      index,
    ) => `list${index}: ${listName(entity)}(first: 100 ${entity.isCustom ? `entity: "${entity.name}"` : ""}) {
      nodes { id owner { ... on Node { id } ... on User { ${plainUserFields(world).join(" ")} } } } }`,
  );
  const data = await client.run(`{ ${lists.join(" ")} }`);
  return world.entities.flatMap((_, index) => data[`list${index}`].nodes);
}
