import type { Permission } from "../../access/permissions.js";
import type { Catalog } from "./catalog.js";
import { fieldOf } from "./entity.js";

// Built-in entities and fields that were added after the first release can be renamed (see newcomers.ts), so roles
// store their keys in place of their names.

export function storedPermissions(catalog: Catalog, permissions: readonly Permission[]): Permission[] {
  return permissions.map((permission) => {
    const entity = catalog.find(permission.entity);
    if (!entity) return permission;
    const field = fieldOf(entity, permission.field ?? "");
    return { ...permission, entity: entity.key, ...(field?.newcomer && { field: field.key }) };
  });
}

/** Turns stored keys into names. Drops a permission on something removed whose name a built-in one has now taken. */
export function withCurrentNames<Role extends { permissions: readonly Permission[] }>(
  catalog: Catalog,
  role: Role,
): Role {
  const permissions = role.permissions.flatMap((permission) => {
    const entity = catalog.find(permission.entity);
    if (!entity) return permission;
    if (entity.key !== permission.entity || fieldOf(entity, permission.field ?? "")?.newcomer) return [];
    const field = entity.fields.find(({ newcomer, key }) => newcomer && key === permission.field);
    return { ...permission, entity: entity.name, ...(field && { field: field.name }) };
  });
  return { ...role, permissions };
}
