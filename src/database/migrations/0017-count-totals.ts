import { Migration } from "@mikro-orm/migrations";

/** What lets the widest reaches be counted without adding up a row for each owner. */
export class CountTotals extends Migration {
  override up(): void {
    this.addSql(TOTALS);
    this.addSql(NEW_USERS);
  }
}

// Each organization's total of `count_sums`. Triggers keep it, so it stays right whoever writes the sums, a server that
// is yet to be upgraded included. Only servers that sum up counts write there, so the lock keeps no other writer waiting.
// It saves those servers from locking the totals in different orders.
const TOTALS = `
  create table ambit__count_totals (
    entity_tag text collate "C" not null,
    organization_id uuid not null,
    records bigint not null,
    primary key (entity_tag, organization_id)
  );

  create function ambit__total_count_sums() returns trigger language plpgsql set search_path from current as $$
  begin
    lock table ambit__count_totals in share row exclusive mode;
    if tg_op in ('INSERT', 'UPDATE') then
      insert into ambit__count_totals as t select entity_tag, organization_id, sum(records) from added group by 1, 2
      on conflict (entity_tag, organization_id) do update set records = t.records + excluded.records;
    end if;
    if tg_op in ('DELETE', 'UPDATE') then
      insert into ambit__count_totals as t select entity_tag, organization_id, -sum(records) from removed group by 1, 2
      on conflict (entity_tag, organization_id) do update set records = t.records + excluded.records;
    end if;
    delete from ambit__count_totals where records = 0 or tg_op = 'TRUNCATE';
    return null;
  end $$;

  create trigger total_added after insert on count_sums
    referencing new table as added execute function ambit__total_count_sums();
  create trigger total_changed after update on count_sums
    referencing old table as removed new table as added execute function ambit__total_count_sums();
  create trigger total_removed after delete on count_sums
    referencing old table as removed execute function ambit__total_count_sums();
  create trigger total_emptied after truncate on count_sums execute function ambit__total_count_sums();

  insert into ambit__count_totals select entity_tag, organization_id, sum(records) from count_sums group by 1, 2;`;

// Servers cache the users who are outside a large division, and a new user starts as one of them. A user who
// was missed would count as inside the division, so this trigger fires under `session_replication_role = replica` too.
const NEW_USERS = `
  create trigger raise_version_for_new after insert or update of id on users execute function raise_access_version();
  alter table users enable always trigger raise_version_for_new;`;
