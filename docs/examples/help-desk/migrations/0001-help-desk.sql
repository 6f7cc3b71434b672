create table "tickets" ("id" uuid not null, "organization_id" uuid not null, "owner_id" uuid not null, "created_at" timestamptz not null default clock_timestamp(), "updated_at" timestamptz not null default clock_timestamp(), "version" integer not null default 1, "shared_with" uuid[] null, "ambit__share_terms" jsonb null, "steps" jsonb null, "subject" text not null, "notes" text null, "priority" text null, "due_at" timestamptz null, "account_id" uuid null, constraint "tickets_pkey" primary key ("id"));
create table "redirect" ("id" uuid not null, "ticket_id" uuid not null, constraint "redirect_pkey" primary key ("id"));
alter table "tickets" add constraint "tickets_organization_id_foreign" foreign key ("organization_id") references "organizations" ("id") on update no action on delete no action;
alter table "tickets" add constraint "tickets_owner_id_foreign" foreign key ("owner_id") references "users" ("id") on update no action on delete no action;
alter table "tickets" add constraint "tickets_account_id_foreign" foreign key ("account_id") references "accounts" ("id") on update no action on delete set null;
alter table "redirect" add constraint "redirect_ticket_id_foreign" foreign key ("ticket_id") references "tickets" ("id") on update cascade on delete cascade;
alter table "accounts" add column "support_plan" text null;
