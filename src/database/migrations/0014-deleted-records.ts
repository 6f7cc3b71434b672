import { Migration } from "@mikro-orm/migrations";

/**
 * A deleted record leaves its entity's table, so that no query, index or foreign key there has to know of it. `data` is
 * its whole row. `with_parent` marks a child that was deleted because its parent was.
 */
export class DeletedRecords extends Migration {
  override up(): void {
    this.addSql(`
      create table ambit__deleted_records (
        id uuid primary key,
        entity_tag text not null,
        deleted_at timestamptz not null default clock_timestamp(),
        organization_id uuid references organizations on delete cascade,
        owner_id uuid,
        parent_id uuid,
        with_parent boolean not null,
        data jsonb not null
      );
      create index on ambit__deleted_records (entity_tag, deleted_at, id);
      create index on ambit__deleted_records (owner_id, entity_tag);
      create index on ambit__deleted_records (parent_id) where parent_id is not null;
      create index on ambit__deleted_records (deleted_at) where not with_parent;

      create table ambit__cleared_references (
        target_id uuid not null references ambit__deleted_records on delete cascade,
        record_id uuid not null,
        column_name text not null
      );
      create index on ambit__cleared_references (target_id);`);
  }
}
