import { Migration } from "@mikro-orm/migrations";

/** Adds the one-time links with which users set a password. A user has at most one, stored as a hash. */
export class PasswordLinks extends Migration {
  override up(): void {
    this.addSql(LINKS);
    this.addSql(ENDINGS);
  }
}

const LINKS = `
  create table ambit__password_links (
    user_id uuid primary key references users on delete cascade,
    hash bytea not null unique,
    issuer_id uuid not null,
    issuer_organization_id uuid not null,
    expires_at timestamptz not null,
    foreign key (issuer_id, issuer_organization_id) references memberships on delete cascade
  );
  create index on ambit__password_links (issuer_id, issuer_organization_id);`;

// A new password and disabling are how a stolen account is taken back, so both also end the links that it has issued.
const ENDINGS = `
  create function ambit__end_password_links() returns trigger language plpgsql set search_path from current as $$
  declare
    subject uuid := to_jsonb(new) ->> tg_argv[0];
  begin
    delete from ambit__password_links where user_id = subject or issuer_id = subject;
    return null;
  end $$;
  create trigger ambit__end_password_links after insert or update on passwords
    for each row execute function ambit__end_password_links('user_id');
  create trigger ambit__end_password_links after update on users
    for each row when (old.enabled and not new.enabled) execute function ambit__end_password_links('id');`;
