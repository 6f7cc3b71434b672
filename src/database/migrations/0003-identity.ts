import { Migration } from "@mikro-orm/migrations";

/** Secrets stand apart from the tables of records, and only as hashes. */
export class Identity extends Migration {
  override up(): void {
    this.addSql(`
      create table passwords (
        user_id uuid primary key references users on delete cascade,
        hash text not null
      );

      create table logins (
        id uuid primary key default gen_random_uuid(),
        user_id uuid not null references users on delete cascade,
        created_at timestamptz not null default now(),
        expires_at timestamptz not null
      );
      create index on logins (user_id);

      create table tokens (
        hash bytea primary key,
        login_id uuid not null references logins on delete cascade,
        organization_id uuid not null references organizations on delete cascade
      );
      create index on tokens (login_id);

      create table password_failures (
        key bytea primary key,
        failures integer not null,
        expires_at timestamptz not null
      );

      create table linked_identities (
        issuer text not null,
        subject text not null,
        user_id uuid not null references users on delete cascade,
        created_at timestamptz not null default clock_timestamp(),
        primary key (issuer, subject)
      );
      create index on linked_identities (user_id);

      create table api_keys (
        id uuid primary key default gen_random_uuid(),
        hash bytea not null unique,
        ends_with text not null,
        name text not null,
        user_id uuid not null,
        organization_id uuid not null,
        role_ids uuid[] not null,
        created_at timestamptz not null default clock_timestamp(),
        expires_at timestamptz not null,
        foreign key (user_id, organization_id) references memberships on delete cascade
      );
      create index on api_keys (user_id, organization_id);`);
  }
}
