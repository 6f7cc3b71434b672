import type { Permission } from "../../access/permissions.js";
import type { Catalog } from "./catalog.js";
import { fieldOf } from "./entity.js";

// Roles are stored with a newcomer's key in place of its name, which may be another tomorrow.

export function storedPermissions(catalog: Catalog, permissions: readonly Permission[]): Permission[] {
  return permissions.map((permission) => {
    const entity = catalog.find(permission.entity);
    if (!entity) return permission;
    const field = fieldOf(entity, permission.field ?? "");
    return { ...permission, entity: entity.key, ...(field?.newcomer && { field: field.key }) };
  });
}

/** Leaves out a permission on something that was removed, if a newcomer has its name now. */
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
