import { Migration } from "@mikro-orm/migrations";

/** Keeps an installation's notices and triggers apart from those of another in the same database. */
export class OwnSchema extends Migration {
  override up(): void {
    this.addSql(CHANNEL);
    this.addSql(SEARCH_PATHS);
  }
}

// Channels belong to the database and not to a schema. In `public` the name stays, for servers that are yet to be upgraded.
const CHANNEL = `
  create function history_channel() returns text language sql stable set search_path from current as $$
    select case current_schema() when 'public' then 'ambit_history' else 'ambit_history_' || 'history'::regclass::oid end
  $$;

  create or replace function announce_history() returns trigger language plpgsql as $$
  begin
    if not exists (select from added offset 10) then
      if pg_try_advisory_xact_lock_shared('live_demand'::regclass::oid::int, 0) then
        if not exists (select from live_demand where until > clock_timestamp()) then
          return null;
        end if;
      end if;
    end if;
    perform pg_notify((select history_channel()), json_build_object(
      'entity', entity, 'transactionId', pg_current_xact_id()::text, 'from', min(at), 'to', max(at), 'count', count(*),
      'recordId', case when count(*) = 1 then (array_agg(record_id))[1] end)::text)
    from (
      select entity, at, record_id, (dense_rank() over (partition by entity order by at) - 1) / 250 as part
      from added where kind not in ('LOGIN', 'LOGIN_FAILED', 'REFUSED')) entries
    group by entity, part order by min(at);
    return null;
  end $$;`;

// An adopter's SQL may fire these triggers under any search path, so each function is pinned to this installation's.
const SEARCH_PATHS = `
  alter function raise_access_version set search_path from current;
  alter function raise_definitions_version set search_path from current;
  alter function add_unit_paths set search_path from current;
  alter function move_unit_paths set search_path from current;
  alter function follow_assignments set search_path from current;`;
