import { Migration } from "@mikro-orm/migrations";

/** Entries outlive what they are about, so they have no foreign keys. Their ids are random, and so count nothing. */
export class History extends Migration {
  override up(): void {
    this.addSql(`
      create table history (
        id uuid primary key default gen_random_uuid(),
        at timestamptz not null default clock_timestamp(),
        kind text not null,
        actor_id uuid,
        actor_name text,
        actor_organization_id uuid,
        entity text,
        record_id uuid,
        organization_id uuid,
        owner_id uuid,
        changes jsonb,
        details jsonb
      );
      create index on history (at, id);
      create index on history (record_id, at);
      create index on history (actor_id, at);`);
  }
}
