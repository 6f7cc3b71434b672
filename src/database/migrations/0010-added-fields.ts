import { Migration } from "@mikro-orm/migrations";

/** Stores the fields that are added at run time to entities declared in code, and what names a custom entity's types. */
export class AddedFields extends Migration {
  override up(): void {
    this.addSql(`
      create table ambit__added_fields (
        entity text primary key,
        fields jsonb not null
      );
      create trigger raise_version after insert or update or delete or truncate on ambit__added_fields
        execute function raise_definitions_version();

      alter table custom_entities add column plural text, add column created_at timestamptz;`);
  }
}
