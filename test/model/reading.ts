import type { SeenRecord } from "./expected-records.js";
import { actionsOf, type Entity, isDirectory } from "./world.js";
import { typeName } from "./names.js";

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
