import { SHORT_PENDING_LIST } from "../../../dist/src/records/entities/words.js";
import { peerFunctionsSql } from "./peer-functions.ts";

// Ambit's rules as row-level security, on Ambit's tables, with its indexes and one more. One policy for all levels could
// use no owner index, so each form of the policy has a database role of its own, which the server picks for each request.

const setting = (name: string, type: string) => `current_setting('peer.${name}')::${type}`;
/** Read once for a statement, and not for each row. */
const once = (name: string, type: string) => `(select ${setting(name, type)})::${type}`;

const inOrganization = `organization_id = ${once("organization", "uuid")}`;
const isOwn = `owner_id = ${once("user", "uuid")}`;
const isShared = `shared_with && ${once("grantees", "uuid[]")}`;
const inTree = (table: string, fence: string) => `exists (
  select from user_units a join unit_paths p using (unit_id)
  where a.user_id = ${table}.owner_id and p.path && ${once("units", "uuid[]")}
    and (${once("view", "text")} = 'DIVISION' or a.unit_id = any(${once("units", "uuid[]")})) ${fence})`;

const FORMS: Record<string, (table: string) => string> = {
  own: () => `${inOrganization} and (${isOwn} or ${isShared})`,
  array: () => `${inOrganization} and (owner_id = any((select peer.owners())::uuid[]) or ${isShared})`,
  arrays: (table) =>
    `${inOrganization} and (owner_id = any((select peer.owners())::uuid[]) or id = any(array(select peer.shared_${table}())))`,
  hashed: (table) =>
    `${inOrganization} and (owner_id in (select unnest(peer.owners())) or id in (select peer.shared_${table}()))`,
  exists: (table) => `${inOrganization} and (${isOwn} or ${inTree(table, "")} or ${isShared})`,
  probe: (table) => `${inOrganization} and (${isOwn} or ${inTree(table, "offset 0")} or ${isShared})`,
  organization: () => inOrganization,
  global: () => "true",
};

const TREE_FORMS = ["array", "arrays", "hashed", "exists", "probe"];

/** The forms that are right for a level. The benchmark gives each viewer the fastest. */
export const FORMS_BY_LEVEL: Record<string, string[]> = {
  USER: ["own", "array", "arrays"],
  BUSINESS_UNIT: TREE_FORMS,
  DIVISION: TREE_FORMS,
  ORGANIZATION: ["organization"],
  GLOBAL: ["global"],
};

const reaches = (level: string, row: string) => `case ${setting(level, "text")}
  when 'GLOBAL' then true
  else ${row}.organization_id = ${setting("organization", "uuid")} and case ${setting(level, "text")}
    when 'ORGANIZATION' then true
    when 'USER' then ${row}.owner_id = ${setting("user", "uuid")}
    when 'BUSINESS_UNIT' then ${row}.owner_id = ${setting("user", "uuid")} or peer.in_units(${row}.owner_id)
    when 'DIVISION' then ${row}.owner_id = ${setting("user", "uuid")} or peer.in_division(${row}.owner_id)
    else false end end`;

const TABLES = ["accounts", "contacts"];

/** PostgreSQL does not trust `coalesce` ahead of a policy, so Ambit's search index is of no use to the peer. */
const SEARCHED = `lower(name ${["website", "phone", "description"]
  .map((column) => `|| ' ' || case when ${column} is null then '' else ${column} end`)
  .join(" ")})`;

const FUNCTIONS = `
  create function peer.owners() returns uuid[] language plpgsql stable parallel safe as $$
  declare units uuid[] := ${setting("units", "uuid[]")};
  begin
    if ${setting("view", "text")} = 'USER' then return array[${setting("user", "uuid")}]; end if;
    if ${setting("view", "text")} = 'DIVISION' then units := array(select unit_id from unit_paths where path && units); end if;
    return array(select user_id from user_units where unit_id = any(units)) || ${setting("user", "uuid")};
  end $$;

  create function peer.in_units(owner uuid) returns boolean language sql stable parallel safe as $$
    select exists (select from user_units where user_id = owner and unit_id = any(${setting("units", "uuid[]")})) $$;

  create function peer.in_division(owner uuid) returns boolean language sql stable parallel safe as $$
    select exists (select from user_units join unit_paths using (unit_id)
      where user_id = owner and path && ${setting("units", "uuid[]")}) $$;

  ${TABLES.map(
    (table) => `create function peer.shared_${table}() returns setof uuid language sql stable parallel safe
      security definer rows 30 as $$ select id from ${table} where shared_with && ${setting("grantees", "uuid[]")} $$;`,
  ).join("")}

  -- A policy cannot hide a column, so the column is left out of the schema and this stands in for it.
  create or replace function accounts_revenue(a accounts) returns numeric language sql stable as $$
    select case when ${reaches("revenue", "a")} then a.annual_revenue end $$;

  -- The fence keeps the planner from going along the order, which takes a second for a rare word.
  create or replace function search_accounts(word text) returns setof accounts language sql stable as $$
    select * from (select * from accounts where ${SEARCHED} like lower('%' || word || '%') offset 0) found
    order by name, id $$;

  -- An update does what Ambit's does: it raises the version and writes the history.
  create function peer.note_update() returns trigger language plpgsql as $$
  begin
    new.version := old.version + 1;
    new.updated_at := clock_timestamp();
    insert into history (kind, actor_id, actor_organization_id, entity, record_id, organization_id, owner_id, changes)
    values ('UPDATED', ${setting("user", "uuid")}, ${setting("organization", "uuid")}, 'Account', new.id,
      new.organization_id, new.owner_id, jsonb_build_object('employees', array[old.employees, new.employees]));
    return new;
  end $$;
  create trigger note_update before update on accounts
    for each row when (current_user <> session_user) execute function peer.note_update();`;

const roleSql = (name: string) => `
  do $$ begin create role ${name}; exception when duplicate_object then null; end $$;`;

export const PEER_SQL = `
  drop schema if exists peer cascade;
  do $$ declare p record; begin
    for p in select * from pg_policies loop execute format('drop policy %I on %I', p.policyname, p.tablename); end loop;
  end $$;
  create schema peer;
  ${FUNCTIONS}

  -- Otherwise row-level security would keep a search from using the trigram index.
  alter function textlike(text, text) leakproof;
  alter function lower(text) leakproof;
  alter function textcat(text, text) leakproof;
  do $$ begin
    if to_regclass('peer_search') is null then
      set local maintenance_work_mem = '512MB';
      create index peer_search on accounts using gin (${SEARCHED} gin_trgm_ops) ${SHORT_PENDING_LIST};
      -- A word that happened to be in the sample would be expected in one row of 100, and get a plan five times as slow.
      alter index peer_search alter column 1 set statistics 0;
      analyze accounts;
    end if;
  end $$;

  ${roleSql("peer")}
  grant usage on schema peer to peer;
  grant select on accounts, contacts, users, user_units, unit_paths, live_demand to peer;
  grant update (employees) on accounts to peer;
  grant insert on history to peer;
  ${[...TABLES, "users"].map((table) => `alter table ${table} enable row level security;`).join("")}
  create policy edit on accounts for update to peer using (${reaches("edit", "accounts")});
  ${Object.entries(FORMS)
    .map(
      ([form, policy]) => `
      ${roleSql(`peer_${form}`)}
      grant peer to peer_${form};
      create policy view_${form} on users for select to peer_${form} using (${form === "global" ? "true" : inOrganization});
      ${TABLES.map((table) => `create policy view_${form} on ${table} for select to peer_${form} using (${policy(table)});`).join("")}`,
    )
    .join("")}

  -- The levels of each role, flat, so that the token check need not read JSON.
  create table peer.levels as
  select role_id, max(p.level) filter (where action = 'VIEW' and field is null) as view,
    max(p.level) filter (where action = 'EDIT' and field is null) as edit,
    max(p.level) filter (where field = 'annualRevenue') as revenue
  from role_grants, jsonb_to_recordset(permissions) p(entity text, field text, action text, level text)
  where entity = 'Account' group by role_id;
  analyze peer.levels;

  ${peerFunctionsSql(SEARCHED)}

  comment on column accounts.annual_revenue is '@behavior -*';
  comment on column accounts.shared_with is '@behavior -*';`;
