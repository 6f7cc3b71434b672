/**
 * Ambit's tables, views and sequences that belong to no entity, and that no declared entity can have. The list never
 * grows, since an adopter may have a table of any other name: the name of a new one starts with `ambit__`.
 */
export const INTERNAL_TABLES: readonly string[] = [
  "access_state",
  "access_versions",
  "api_keys",
  "count_changes",
  "count_sums",
  "custom_entities",
  "history",
  "linked_identities",
  "live_demand",
  "logins",
  "memberships",
  "migrations",
  "migrations_id_seq",
  "password_failures",
  "passwords",
  "record_counts",
  "role_grants",
  "tokens",
  "unit_paths",
  "user_roles",
  "user_units",
  "workflows",
];
