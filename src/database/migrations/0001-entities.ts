import { Migration } from "@mikro-orm/migrations";

/** The tables of the built-in entities, as MikroORM derives them from their declarations. */
export class Entities extends Migration {
  override up(): void {
    this.addSql(TABLES);
  }
}

const TABLES = `
create extension if not exists pg_trgm;

create table industries (
  id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  steps jsonb null,
  name text not null,
  description text null,
  constraint industries_pkey primary key (id)
);
create index industries_created_at_f6b74f on industries (created_at, id);
create index industries_name_c8e34c on industries (name, id);
create index industries_search_b67802 on industries using gin (lower(coalesce(name, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table organizations (
  id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  name text not null,
  is_global boolean not null,
  enabled boolean not null,
  locale text not null,
  time_zone text not null,
  description text null,
  constraint organizations_pkey primary key (id)
);
create index organizations_created_at_259d02 on organizations (created_at, id);
create index organizations_name_f93ec2 on organizations (name, id);
create unique index organizations_unique_name_3c11ee on organizations (lower(name));
create index organizations_search_0a237c on organizations using gin (lower(coalesce(name, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table business_units (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  name text not null,
  email text null,
  phone text null,
  description text null,
  constraint business_units_pkey primary key (id)
);
create index business_units_created_at_f4006d on business_units (created_at, id);
create index business_units_organization_created_at_374064 on business_units (organization_id, created_at, id) include (owner_id);
create index business_units_owner_created_at_aac193 on business_units (owner_id, organization_id, created_at, id);
create index business_units_name_83ec41 on business_units (name, id);
create index business_units_organization_name_2f9968 on business_units (organization_id, name, id) include (owner_id);
create index business_units_owner_name_024e51 on business_units (owner_id, organization_id, name, id);
create index business_units_search_b33022 on business_units using gin (lower(coalesce(name, '') || ' ' || coalesce(email, '') || ' ' || coalesce(phone, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table campaigns (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  shared_with uuid[] null,
  steps jsonb null,
  name text not null,
  budget numeric null,
  start_date date null,
  end_date date null,
  description text null,
  constraint campaigns_pkey primary key (id)
);
create index campaigns_created_at_883a0c on campaigns (created_at, id);
create index campaigns_organization_created_at_7a33c2 on campaigns (organization_id, created_at, id) include (owner_id);
create index campaigns_owner_created_at_0441af on campaigns (owner_id, organization_id, created_at, id);
create index campaigns_name_66d6da on campaigns (name, id);
create index campaigns_organization_name_4298a2 on campaigns (organization_id, name, id) include (owner_id);
create index campaigns_owner_name_c2a230 on campaigns (owner_id, organization_id, name, id);
create index campaigns_shared_18dd45 on campaigns using gin (shared_with) with (fastupdate = off) where shared_with is not null;
create index campaigns_search_836c19 on campaigns using gin (lower(coalesce(name, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table products (
  id uuid not null,
  organization_id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  shared_with uuid[] null,
  steps jsonb null,
  name text not null,
  sku text null,
  price numeric null,
  discontinued boolean null,
  description text null,
  constraint products_pkey primary key (id)
);
create index products_created_at_cfe981 on products (created_at, id);
create index products_organization_created_at_342f01 on products (organization_id, created_at, id);
create index products_name_649d17 on products (name, id);
create index products_organization_name_79425f on products (organization_id, name, id);
create index products_shared_73bbaf on products using gin (shared_with) with (fastupdate = off) where shared_with is not null;
create index products_search_2534a7 on products using gin (lower(coalesce(name, '') || ' ' || coalesce(sku, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table roles (
  id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  name text not null,
  description text null,
  only_in_organization_id uuid null,
  constraint roles_pkey primary key (id)
);
create index roles_created_at_70f166 on roles (created_at, id);
create index roles_name_0be48b on roles (name, id);
create unique index roles_unique_name_8d85a4 on roles (lower(name));
create index roles_only_in_organization_id_8c7bad on roles (only_in_organization_id, created_at, id) where only_in_organization_id is not null;
create index roles_search_34835a on roles using gin (lower(coalesce(name, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table users (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  username text not null,
  full_name text null,
  email text null,
  enabled boolean not null,
  locale text null,
  time_zone text null,
  constraint users_pkey primary key (id)
);
create index users_created_at_0a3276 on users (created_at, id);
create index users_organization_created_at_1c8a91 on users (organization_id, created_at, id) include (owner_id);
create index users_owner_created_at_d308f2 on users (owner_id, organization_id, created_at, id);
create index users_username_8f9c24 on users (username, id);
create index users_organization_username_7521ef on users (organization_id, username, id) include (owner_id);
create index users_owner_username_918835 on users (owner_id, organization_id, username, id);
create unique index users_unique_username_9807c5 on users (lower(username));
create index users_search_194320 on users using gin (lower(coalesce(username, '') || ' ' || coalesce(full_name, '') || ' ' || coalesce(email, '')) gin_trgm_ops);

create table leads (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  shared_with uuid[] null,
  steps jsonb null,
  name text not null,
  company text null,
  email text null,
  phone text null,
  source text null,
  estimated_value numeric null,
  description text null,
  campaign_id uuid null,
  industry_id uuid null,
  constraint leads_pkey primary key (id)
);
create index leads_created_at_1a10fc on leads (created_at, id);
create index leads_organization_created_at_d8ddc7 on leads (organization_id, created_at, id) include (owner_id);
create index leads_owner_created_at_a8ff46 on leads (owner_id, organization_id, created_at, id);
create index leads_name_4cca8e on leads (name, id);
create index leads_organization_name_1ee0b9 on leads (organization_id, name, id) include (owner_id);
create index leads_owner_name_a316ab on leads (owner_id, organization_id, name, id);
create index leads_campaign_id_b15637 on leads (campaign_id, created_at, id) include (organization_id, owner_id) where campaign_id is not null;
create index leads_campaign_id_owner_20616d on leads (campaign_id, organization_id, owner_id) where campaign_id is not null;
create index leads_campaign_id_name_0109f9 on leads (campaign_id, name, id) include (organization_id, owner_id) where campaign_id is not null;
create index leads_industry_id_ad91fe on leads (industry_id, created_at, id) include (organization_id, owner_id) where industry_id is not null;
create index leads_industry_id_owner_ce870f on leads (industry_id, organization_id, owner_id) where industry_id is not null;
create index leads_industry_id_name_e31c2d on leads (industry_id, name, id) include (organization_id, owner_id) where industry_id is not null;
create index leads_shared_af6828 on leads using gin (shared_with) with (fastupdate = off) where shared_with is not null;
create index leads_search_4378da on leads using gin (lower(coalesce(name, '') || ' ' || coalesce(company, '') || ' ' || coalesce(email, '') || ' ' || coalesce(phone, '') || ' ' || coalesce(source, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table accounts (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  shared_with uuid[] null,
  steps jsonb null,
  name text not null,
  website text null,
  phone text null,
  annual_revenue numeric null,
  employees integer null,
  description text null,
  industry_id uuid null,
  constraint accounts_pkey primary key (id)
);
create index accounts_created_at_50b0e5 on accounts (created_at, id);
create index accounts_organization_created_at_be3c76 on accounts (organization_id, created_at, id) include (owner_id);
create index accounts_owner_created_at_7092b4 on accounts (owner_id, organization_id, created_at, id);
create index accounts_name_49751b on accounts (name, id);
create index accounts_organization_name_490ac1 on accounts (organization_id, name, id) include (owner_id);
create index accounts_owner_name_597d36 on accounts (owner_id, organization_id, name, id);
create index accounts_industry_id_e203d2 on accounts (industry_id, created_at, id) include (organization_id, owner_id) where industry_id is not null;
create index accounts_industry_id_owner_778822 on accounts (industry_id, organization_id, owner_id) where industry_id is not null;
create index accounts_industry_id_name_ef3aec on accounts (industry_id, name, id) include (organization_id, owner_id) where industry_id is not null;
create index accounts_shared_76a628 on accounts using gin (shared_with) with (fastupdate = off) where shared_with is not null;
create index accounts_search_d9d988 on accounts using gin (lower(coalesce(name, '') || ' ' || coalesce(website, '') || ' ' || coalesce(phone, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table contacts (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  shared_with uuid[] null,
  steps jsonb null,
  first_name text null,
  last_name text not null,
  email text null,
  phone text null,
  job_title text null,
  birthday date null,
  do_not_contact boolean null,
  description text null,
  account_id uuid null,
  constraint contacts_pkey primary key (id)
);
create index contacts_created_at_84f5a9 on contacts (created_at, id);
create index contacts_organization_created_at_88193a on contacts (organization_id, created_at, id) include (owner_id);
create index contacts_owner_created_at_44249b on contacts (owner_id, organization_id, created_at, id);
create index contacts_last_name_040131 on contacts (last_name, id);
create index contacts_organization_last_name_95a7e6 on contacts (organization_id, last_name, id) include (owner_id);
create index contacts_owner_last_name_fa730e on contacts (owner_id, organization_id, last_name, id);
create index contacts_account_id_147d98 on contacts (account_id, created_at, id) include (organization_id, owner_id) where account_id is not null;
create index contacts_shared_61b0cc on contacts using gin (shared_with) with (fastupdate = off) where shared_with is not null;
create index contacts_search_0bfd21 on contacts using gin (lower(coalesce(first_name, '') || ' ' || coalesce(last_name, '') || ' ' || coalesce(email, '') || ' ' || coalesce(phone, '') || ' ' || coalesce(job_title, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

create table opportunities (
  id uuid not null,
  organization_id uuid not null,
  owner_id uuid not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  version integer not null default 1,
  shared_with uuid[] null,
  steps jsonb null,
  name text not null,
  amount numeric null,
  probability integer null,
  close_date date null,
  description text null,
  account_id uuid null,
  contact_id uuid null,
  lead_id uuid null,
  campaign_id uuid null,
  product_id uuid null,
  constraint opportunities_pkey primary key (id)
);
create index opportunities_created_at_3ea1a9 on opportunities (created_at, id);
create index opportunities_organization_created_at_f6aa5d on opportunities (organization_id, created_at, id) include (owner_id);
create index opportunities_owner_created_at_83a9a6 on opportunities (owner_id, organization_id, created_at, id);
create index opportunities_name_5254bd on opportunities (name, id);
create index opportunities_organization_name_19b29b on opportunities (organization_id, name, id) include (owner_id);
create index opportunities_owner_name_e89f99 on opportunities (owner_id, organization_id, name, id);
create index opportunities_account_id_4ee6b0 on opportunities (account_id, created_at, id) include (organization_id, owner_id) where account_id is not null;
create index opportunities_contact_id_9380fc on opportunities (contact_id, created_at, id) include (organization_id, owner_id) where contact_id is not null;
create index opportunities_lead_id_46f36a on opportunities (lead_id, created_at, id) include (organization_id, owner_id) where lead_id is not null;
create index opportunities_campaign_id_227f6f on opportunities (campaign_id, created_at, id) include (organization_id, owner_id) where campaign_id is not null;
create index opportunities_campaign_id_owner_2f9339 on opportunities (campaign_id, organization_id, owner_id) where campaign_id is not null;
create index opportunities_campaign_id_name_a841a8 on opportunities (campaign_id, name, id) include (organization_id, owner_id) where campaign_id is not null;
create index opportunities_product_id_c1d146 on opportunities (product_id, created_at, id) include (organization_id, owner_id) where product_id is not null;
create index opportunities_product_id_owner_38e37d on opportunities (product_id, organization_id, owner_id) where product_id is not null;
create index opportunities_product_id_name_fb0bdd on opportunities (product_id, name, id) include (organization_id, owner_id) where product_id is not null;
create index opportunities_shared_c52676 on opportunities using gin (shared_with) with (fastupdate = off) where shared_with is not null;
create index opportunities_search_9c70a4 on opportunities using gin (lower(coalesce(name, '') || ' ' || coalesce(description, '')) gin_trgm_ops);

alter table business_units add constraint business_units_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table business_units add constraint business_units_owner_id_foreign foreign key (owner_id) references business_units (id) on update no action on delete no action;
alter table campaigns add constraint campaigns_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table campaigns add constraint campaigns_owner_id_foreign foreign key (owner_id) references business_units (id) on update no action on delete no action;
alter table products add constraint products_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table roles add constraint roles_only_in_organization_id_foreign foreign key (only_in_organization_id) references organizations (id) on update no action on delete no action;
alter table users add constraint users_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table users add constraint users_owner_id_foreign foreign key (owner_id) references business_units (id) on update no action on delete no action;
alter table leads add constraint leads_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table leads add constraint leads_owner_id_foreign foreign key (owner_id) references users (id) on update no action on delete no action;
alter table leads add constraint leads_campaign_id_foreign foreign key (campaign_id) references campaigns (id) on update no action on delete set null;
alter table leads add constraint leads_industry_id_foreign foreign key (industry_id) references industries (id) on update no action on delete set null;
alter table accounts add constraint accounts_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table accounts add constraint accounts_owner_id_foreign foreign key (owner_id) references users (id) on update no action on delete no action;
alter table accounts add constraint accounts_industry_id_foreign foreign key (industry_id) references industries (id) on update no action on delete set null;
alter table contacts add constraint contacts_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table contacts add constraint contacts_owner_id_foreign foreign key (owner_id) references users (id) on update no action on delete no action;
alter table contacts add constraint contacts_account_id_foreign foreign key (account_id) references accounts (id) on update no action on delete set null;
alter table opportunities add constraint opportunities_organization_id_foreign foreign key (organization_id) references organizations (id) on update no action on delete no action;
alter table opportunities add constraint opportunities_owner_id_foreign foreign key (owner_id) references users (id) on update no action on delete no action;
alter table opportunities add constraint opportunities_account_id_foreign foreign key (account_id) references accounts (id) on update no action on delete set null;
alter table opportunities add constraint opportunities_contact_id_foreign foreign key (contact_id) references contacts (id) on update no action on delete set null;
alter table opportunities add constraint opportunities_lead_id_foreign foreign key (lead_id) references leads (id) on update no action on delete set null;
alter table opportunities add constraint opportunities_campaign_id_foreign foreign key (campaign_id) references campaigns (id) on update no action on delete set null;
alter table opportunities add constraint opportunities_product_id_foreign foreign key (product_id) references products (id) on update no action on delete set null;`;
