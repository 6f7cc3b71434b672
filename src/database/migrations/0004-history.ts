import { Migration } from "@mikro-orm/migrations";

/** The history, and the notices of it that live updates follow. */
export class History extends Migration {
  override up(): void {
    this.addSql(ENTRIES);
    this.addSql(NOTICES);
  }
}

// Entries outlive what they are about, so they have no foreign keys. Their ids are random, and so count nothing.
// Of the indexes that every entry joins, only the one by record is written at random places.
const ENTRIES = `
  create table history (
    id uuid not null default gen_random_uuid(),
    at timestamptz not null default clock_timestamp(),
    transaction_id xid8 not null default pg_current_xact_id(),
    kind text not null,
    actor_id uuid,
    actor_name text,
    actor_organization_id uuid,
    entity text,
    record_id uuid,
    organization_id uuid,
    owner_id uuid,
    changes jsonb,
    details jsonb,
    primary key (at, id)
  );
  create index on history (record_id, at);
  create index on history (actor_id, at);
  create index history_deletions on history (record_id) where kind = 'DELETED';

  create function refuse_history_update() returns trigger language plpgsql as $$
  begin
    raise exception 'History entries cannot be changed.';
  end $$;
  create trigger refuse_update before update on history execute function refuse_history_update();`;

// A notice says where up to 250 entries of one entity stand, and holds none of their values.
// NOTIFY makes commits take turns, so a small write skips it while no server has asked for notices. Such a write holds
// the advisory lock, which lets a server that has just asked wait until the last of them has committed.
const NOTICES = `
  create table live_demand (
    only_row boolean primary key default true check (only_row),
    until timestamptz not null default '-infinity'
  );
  insert into live_demand default values;

  create function await_unannounced_writes() returns void language sql as $$
    select pg_advisory_xact_lock('live_demand'::regclass::oid::int, 0)
  $$;

  create function announce_history() returns trigger language plpgsql as $$
  begin
    if not exists (select from added offset 10) then
      if pg_try_advisory_xact_lock_shared('live_demand'::regclass::oid::int, 0) then
        if not exists (select from live_demand where until > clock_timestamp()) then
          return null;
        end if;
      end if;
    end if;
    perform pg_notify('ambit_history', json_build_object(
      'entity', entity, 'transactionId', pg_current_xact_id()::text, 'from', min(at), 'to', max(at), 'count', count(*),
      'recordId', case when count(*) = 1 then (array_agg(record_id))[1] end)::text)
    from (
      select entity, at, record_id, (dense_rank() over (partition by entity order by at) - 1) / 250 as part
      from added where kind not in ('LOGIN', 'LOGIN_FAILED', 'REFUSED')) entries
    group by entity, part order by min(at);
    return null;
  end $$;
  create trigger announce after insert on history
    referencing new table as added execute function announce_history();`;
