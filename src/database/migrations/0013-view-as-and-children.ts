import { Migration } from "@mikro-orm/migrations";

/** View-as tokens have their own table, so that a server which is yet to be upgraded cannot take one for a login's. */
export class ViewAsAndChildren extends Migration {
  override up(): void {
    this.addSql(`
      create table ambit__view_as_tokens (
        hash bytea primary key,
        login_id uuid not null references logins on delete cascade,
        user_id uuid not null references users on delete cascade,
        organization_id uuid not null references organizations on delete cascade,
        expires_at timestamptz not null
      );
      create index on ambit__view_as_tokens (login_id);

      alter table custom_entities add column parent text;`);
  }
}
