import { Migration } from "@mikro-orm/migrations";

/** Adds teams with their members, and the function that applies the terms of shares. */
export class Teams extends Migration {
  override up(): void {
    this.addSql(TEAMS);
    this.addSql(SHARES_IN_FORCE);
  }
}

// The foreign key to `memberships` takes a user out of their teams when they leave the organization.
const TEAMS = `
  create table ambit__teams (
    id uuid not null,
    organization_id uuid not null,
    owner_id uuid not null,
    created_at timestamptz not null default clock_timestamp(),
    updated_at timestamptz not null default clock_timestamp(),
    version integer not null default 1,
    name text not null,
    description text null,
    constraint ambit__teams_pkey primary key (id),
    constraint ambit__teams_organization_id_foreign foreign key (organization_id) references organizations (id),
    constraint ambit__teams_owner_id_foreign foreign key (owner_id) references users (id)
  );

  create table ambit__team_members (
    team_id uuid not null references ambit__teams on delete cascade,
    user_id uuid not null,
    organization_id uuid not null,
    primary key (team_id, user_id),
    foreign key (user_id, organization_id) references memberships on delete cascade
  );
  create index on ambit__team_members (user_id, organization_id, team_id);

  create trigger raise_version after insert or update or delete or truncate on ambit__team_members
    execute function raise_access_version();`;

// Gives the grantees whose shares have not ended at `moment`, and that allow editing if `for_edit` is set. It is a
// function because the planner would count a subquery as costly for every row, though few rows have any terms.
const SHARES_IN_FORCE = `
  create function ambit__shares_in_force(grantees uuid[], terms jsonb, moment timestamptz, for_edit boolean)
  returns uuid[] language plpgsql stable strict parallel safe cost 10 as $$
  declare
    grantee uuid;
    term jsonb;
    in_force uuid[] := '{}';
  begin
    foreach grantee in array grantees loop
      term := terms -> grantee::text;
      if coalesce((term ->> 'expiresAt')::timestamptz > moment, true) and (not for_edit or term -> 'edit' = 'true') then
        in_force := in_force || grantee;
      end if;
    end loop;
    return in_force;
  end $$;`;
