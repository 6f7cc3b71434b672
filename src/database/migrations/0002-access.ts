import { Migration } from "@mikro-orm/migrations";

/** Memberships, assignments, grants and definitions, and the triggers that keep caches from going stale. */
export class Access extends Migration {
  override up(): void {
    this.addSql(TABLES);
    this.addSql(VERSIONS);
    this.addSql(UNIT_PATHS);
    this.addSql(OTHER_UNITS);
    this.addSql(ASSIGNMENTS);
  }
}

const TABLES = `
  create table memberships (
    user_id uuid not null references users on delete cascade,
    organization_id uuid not null references organizations on delete cascade,
    created_at timestamptz not null default clock_timestamp(),
    primary key (user_id, organization_id)
  );
  create index on memberships (organization_id, user_id);

  create table user_units (
    user_id uuid not null,
    unit_id uuid not null references business_units,
    organization_id uuid not null,
    has_others boolean not null default false,
    primary key (user_id, unit_id),
    foreign key (user_id, organization_id) references memberships on delete cascade
  );
  create index on user_units (unit_id, user_id);
  create index user_units_with_others on user_units (unit_id) where has_others;

  create table user_roles (
    user_id uuid not null references users on delete cascade,
    role_id uuid not null references roles,
    primary key (user_id, role_id)
  );
  create index on user_roles (role_id, user_id);

  create table role_grants (
    role_id uuid primary key references roles on delete cascade,
    is_administrator boolean not null default false,
    permissions jsonb not null default '[]',
    workflow_permissions jsonb not null default '[]',
    capabilities jsonb not null default '[]'
  );
  create unique index on role_grants (is_administrator) where is_administrator;

  create table custom_entities (
    tag text primary key,
    name text not null unique,
    description text not null,
    ownership text not null,
    fields jsonb not null
  );

  create table workflows (
    id uuid primary key,
    name text not null unique,
    entity text not null,
    steps jsonb not null,
    transitions jsonb not null
  );`;

const raisesVersion = (events: string, table: string, raise = "raise_access_version"): string =>
  `create trigger raise_version after ${events} on ${table} execute function ${raise}();`;

// Versions come from a sequence, so one that was rolled back is never used again. A transaction raises the version
// and stamps a unit only once, since each further write of one row would be slower than the last.
const VERSIONS = `
  create sequence access_versions;
  create table access_state (
    only_row boolean primary key default true check (only_row),
    version bigint not null default nextval('access_versions'),
    definitions_version bigint not null default nextval('access_versions')
  );
  insert into access_state default values;

  create function raise_access_version() returns trigger language plpgsql as $$
  begin
    if current_setting('ambit.raised', true) is distinct from 'on' then
      update access_state set version = default;
      perform set_config('ambit.raised', 'on', true);
    end if;
    return null;
  end $$;

  create function raise_definitions_version() returns trigger language plpgsql as $$
  begin
    update access_state set definitions_version = default;
    return null;
  end $$;

  ${raisesVersion("update of enabled, username", "users")}
  ${raisesVersion("update of enabled", "organizations")}
  ${raisesVersion("insert or update of owner_id", "business_units")}
  ${raisesVersion("update of name, only_in_organization_id", "roles")}
  ${raisesVersion("insert or update or delete or truncate", "role_grants")}
  ${raisesVersion("insert or update or delete or truncate", "memberships")}
  ${raisesVersion("insert or update or delete or truncate", "user_units")}
  ${raisesVersion("insert or update or delete or truncate", "user_roles")}
  ${raisesVersion("insert or update or delete or truncate", "custom_entities", "raise_definitions_version")}
  ${raisesVersion("insert or update or delete or truncate", "workflows", "raise_definitions_version")}`;

/** Deeper units share the stamp of their ancestor at this depth, so that a change in a long chain stamps few rows. */
const STAMPED_DEPTH = 32;

// `path` lists a unit's ancestors from the top, then the unit. The stamp of the unit `stamped_on` changes whenever
// anything at or below the unit does.
const UNIT_PATHS = `
  create table unit_paths (
    unit_id uuid primary key references business_units on delete cascade,
    path uuid[] not null,
    stamp bigint not null default nextval('access_versions'),
    stamped_on uuid generated always as (path[least(cardinality(path), ${STAMPED_DEPTH})]) stored
  );

  create function stamp_units_above(units uuid[]) returns void language plpgsql as $$
  declare
    ours bigint := coalesce(nullif(current_setting('ambit.stamp', true), '')::bigint, nextval('access_versions'));
    above uuid[] := array(select distinct unnest(path[:${STAMPED_DEPTH}]) from unit_paths where unit_id = any(units));
  begin
    perform set_config('ambit.stamp', ours::text, true);
    update unit_paths set stamp = ours where unit_id = any(above) and stamp <> ours;
  end $$;

  create function add_unit_paths() returns trigger language plpgsql as $$
  begin
    with recursive paths(id, path) as (
      select n.id, p.path || n.id from added n left join unit_paths p on p.unit_id = n.owner_id
      where n.owner_id is null or p.unit_id is not null
      union all
      select c.id, paths.path || c.id
      from paths cross join lateral (select id from business_units where owner_id = paths.id offset 0) c
    )
    insert into unit_paths (unit_id, path) select * from paths;
    perform stamp_units_above(array(select owner_id from added except select id from added));
    return null;
  end $$;
  create trigger add_paths after insert on business_units
    referencing new table as added execute function add_unit_paths();

  create function move_unit_paths() returns trigger language plpgsql as $$
  declare
    above uuid[] := (select path from unit_paths where unit_id = new.owner_id);
  begin
    if new.id = any(above) then
      raise exception 'A business unit cannot move under itself.';
    end if;
    with recursive paths(id, path) as (
      select new.id, above || new.id
      union all
      select c.id, paths.path || c.id
      from paths cross join lateral (select id from business_units where owner_id = paths.id offset 0) c
    )
    update unit_paths set path = paths.path, stamp = default from paths where unit_id = paths.id;
    perform stamp_units_above(array[old.owner_id, new.owner_id]);
    return null;
  end $$;
  create trigger move_paths after update of owner_id on business_units
    for each row when (old.owner_id is distinct from new.owner_id) execute function move_unit_paths();`;

// `has_others` tells whether the user has more units in that organization, so that a sum over units can count them once.
// Without `enable_seqscan`, a plan that was made for an empty table would be kept while an import fills it.
const OTHER_UNITS = `
  create function mark_other_units(user_ids uuid[]) returns void language plpgsql set enable_seqscan = off as $$
  begin
    update user_units a set has_others = not has_others
    where user_id = any(user_ids) and has_others <> exists (
      select from user_units
      where user_id = a.user_id and organization_id = a.organization_id and unit_id <> a.unit_id offset 0);
  end $$;`;

// Triggers fire by name, so these follow `raise_version`, whose row lock makes such changes take turns.
// Ambit only adds and removes assignments, but one's own SQL may update them. Setting `has_others` moves nothing.
const ASSIGNMENTS = `
  create function follow_assignments() returns trigger language plpgsql as $$
  declare
    user_ids uuid[];
    unit_ids uuid[];
  begin
    if tg_op = 'UPDATE' then
      select array_agg(distinct user_id), array_agg(distinct unit_id) into user_ids, unit_ids from (
        select user_id, unit_id from (table removed union all table added) versions
        group by user_id, unit_id, organization_id having count(*) = 1) moved;
    else
      select array_agg(distinct user_id), array_agg(distinct unit_id) into user_ids, unit_ids from changed;
    end if;
    if user_ids is not null then
      perform stamp_units_above(unit_ids);
      perform mark_other_units(user_ids);
    end if;
    return null;
  end $$;
  create trigger tell_added after insert on user_units
    referencing new table as changed execute function follow_assignments();
  create trigger tell_removed after delete on user_units
    referencing old table as changed execute function follow_assignments();
  create trigger tell_updated after update on user_units
    referencing old table as removed new table as added execute function follow_assignments();`;
