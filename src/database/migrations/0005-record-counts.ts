import { Migration } from "@mikro-orm/migrations";

/** How many records each owner has, and the trigger functions that keep those numbers with each write. */
export class RecordCounts extends Migration {
  override up(): void {
    this.addSql(TABLES);
    this.addSql(TRIGGERS);
  }
}

// Writers only add rows to `count_changes`, so none waits for another. Servers move those rows into `count_sums` later,
// and `record_counts` reads both. The nil id stands where an entity has no owner or no organization.
const TABLES = `
  create table count_changes (
    entity_tag text collate "C" not null,
    organization_id uuid not null,
    owner_id uuid not null,
    records integer not null
  );

  create table count_sums (
    like count_changes,
    primary key (entity_tag, organization_id, owner_id) include (records)
  );

  create view record_counts as select * from count_sums union all select * from count_changes;

  create function clear_record_counts(tag text) returns void language sql as $$
    insert into count_changes
    select entity_tag, organization_id, owner_id, -sum(records) from record_counts where entity_tag = tag group by 1, 2, 3
  $$;`;

const NIL = "'00000000-0000-0000-0000-000000000000'::uuid";

// Each trigger is given the entity's tag, and what owns its records: 'owner_id', 'organization_id' or 'none'.
// They keep their own search path, since a writer may have another: a script from pg_dump has none.
const TRIGGERS = `
  create function count_changed_records() returns trigger language plpgsql set search_path from current as $$
  declare
    sign constant integer := case tg_op when 'INSERT' then 1 else -1 end;
  begin
    case tg_argv[1]
    when 'owner_id' then
      insert into count_changes select tg_argv[0], organization_id, owner_id, sign * count(*) from changed group by 2, 3;
    when 'organization_id' then
      insert into count_changes select tg_argv[0], organization_id, organization_id, sign * count(*) from changed group by 2;
    when 'none' then
      insert into count_changes select tg_argv[0], ${NIL}, ${NIL}, sign * count(*) from changed;
    end case;
    return null;
  end $$;

  create function count_moved_record() returns trigger language plpgsql set search_path from current as $$
  declare
    owners uuid[] := array[old.organization_id, new.organization_id];
  begin
    if tg_argv[1] = 'owner_id' then
      owners := array[old.owner_id, new.owner_id];
    end if;
    insert into count_changes
    values (tg_argv[0], old.organization_id, owners[1], -1), (tg_argv[0], new.organization_id, owners[2], 1);
    return null;
  end $$;

  create function count_no_records() returns trigger language plpgsql set search_path from current as $$
  begin
    -- An older snapshot would miss the counts of later records, which are truncated all the same.
    if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
      raise exception 'Truncate % under read committed, or delete its rows, so that its counts stay exact.', tg_table_name;
    end if;
    perform clear_record_counts(tg_argv[0]);
    return null;
  end $$;`;
