import { Migration } from "@mikro-orm/migrations";

/** Adds sharing rules. Nothing is stored for the records that meet them. */
export class SharingRules extends Migration {
  override up(): void {
    this.addSql(RULES);
    this.addSql(NOTICE);
  }
}

// The entity is stored by its tag, so a new entity under the name of a deleted one does not get its rules.
const RULES = `
  create table ambit__sharing_rules (
    id uuid primary key,
    organization_id uuid not null references organizations,
    entity_tag text not null,
    name text not null,
    filter jsonb not null,
    grantee_id uuid not null,
    allows_edit boolean not null,
    expires_at timestamptz,
    created_at timestamptz not null default clock_timestamp(),
    version integer not null default 1
  );
  create index on ambit__sharing_rules (organization_id, grantee_id);

  create trigger raise_version after insert or update or delete or truncate on ambit__sharing_rules
    execute function raise_access_version();`;

// Tells the servers that have subscribers. It has the form of a notice of history entries, but points to none.
const NOTICE = `
  create function ambit__announce_sharing_rules() returns trigger language plpgsql set search_path from current as $$
  begin
    perform pg_notify((select history_channel()), json_build_object(
      'entity', 'ambit:SharingRule', 'transactionId', pg_current_xact_id()::text, 'from', now(), 'to', now(),
      'count', 0, 'recordId', null)::text);
    return null;
  end $$;
  create trigger announce after insert or update or delete or truncate on ambit__sharing_rules
    execute function ambit__announce_sharing_rules();`;
