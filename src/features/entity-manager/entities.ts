import type { Collection, OptionalProps } from "@mikro-orm/core";
import type { Declared } from "../../records/entities/define.js";
import { type BaseRecord, type EntityClass, entityClass, isEntityClass } from "../../records/entities/entity-class.js";
import type { EntityDeclaration, FieldDeclaration } from "../../records/entities/entity.js";
import { Account as account } from "../crm/account.js";
import { Campaign as campaign } from "../crm/campaign.js";
import { Contact as contact } from "../crm/contact.js";
import { Industry as industry } from "../crm/industry.js";
import { Lead as lead } from "../crm/lead.js";
import { Opportunity as opportunity } from "../crm/opportunity.js";
import { Product as product } from "../crm/product.js";
import { BusinessUnit as businessUnit } from "../directory/entities/business-unit.js";
import { Organization as organization } from "../directory/entities/organization.js";
import { Role as role } from "../directory/entities/role.js";
import { Team as team } from "../directory/entities/team.js";
import { User as user } from "../directory/entities/user.js";

/** Like a FieldDeclaration, but a reference may give the class of its target in place of the name. */
export interface FieldDefinition extends Omit<FieldDeclaration, "target"> {
  target?: string | EntityClass;
}

export interface EntityDefinition extends Omit<EntityDeclaration, "fields"> {
  fields: Record<string, FieldDefinition>;
}

/** Declares an entity, and gives the class that stands for it in `startServer`, the EntityManager, guards and hooks. */
export function defineEntity<const Definition extends EntityDefinition>(
  definition: Definition,
): EntityClass<RecordOf<Definition>> {
  return entityClass(definition.name, { ...definition, fields: fieldDeclarations(definition.fields) });
}

export function fieldDeclarations(fields: Record<string, FieldDefinition>): Record<string, FieldDeclaration> {
  const entries = Object.entries(fields).map(([name, field]) => [
    name,
    isEntityClass(field.target) ? { ...field, target: field.target.key } : field,
  ]);
  return Object.fromEntries(entries) as Record<string, FieldDeclaration>;
}

/**
 * The type of the records of each entity, by the name that a reference or a connection gives. Add your own entities to
 * it with `declare module "ambit"`. A record of an entity that is not listed has only the type BaseRecord.
 */
export interface Entities {
  Account: Account;
  BusinessUnit: BusinessUnit;
  Campaign: Campaign;
  Contact: Contact;
  Industry: Industry;
  Lead: Lead;
  Opportunity: Opportunity;
  Organization: Organization;
  Product: Product;
  Role: Role;
  "ambit:Team": Team;
  User: User;
}

type Target<Name> =
  Name extends EntityClass<infer Instance> ? Instance : Name extends keyof Entities ? Entities[Name] : BaseRecord;

interface ScalarTypes {
  STRING: string;
  TEXT: string;
  SELECT: string;
  INTEGER: number;
  DECIMAL: string;
  BOOLEAN: boolean;
  DATE: string;
  DATETIME: Date;
}

type ValueOf<Field extends FieldDefinition> = Field["type"] extends keyof ScalarTypes
  ? Field extends { options: readonly (infer Option)[] }
    ? Option
    : ScalarTypes[Field["type"]]
  : Target<Field["target"]>;

/** Even a required field reads as null where it is hidden from the viewer. */
export type FieldsOf<Fields extends Record<string, FieldDefinition>> = {
  -readonly [Name in keyof Fields]:
    ValueOf<Fields[Name]> | (Fields[Name] extends { required: true; hideable: false } ? never : null);
};

export type ConnectionsOf<Definition> = Definition extends {
  connections: infer All extends Record<string, { entity: string }>;
}
  ? { readonly [Name in keyof All]: Collection<Target<All[Name]["entity"]> & object> }
  : unknown;

interface Placed {
  organizationId: string;
  /** Setting it on a stored record assigns the record. */
  ownerId: string | null;
  readonly ownerName: string | null;
}

interface OwnershipTypes {
  USER: Placed & { owner: User | null };
  BUSINESS_UNIT: Placed & { owner: BusinessUnit | null };
  ORGANIZATION: Pick<Placed, "organizationId">;
  NONE: unknown;
}

interface WithSteps {
  /** Tells MikroORM what `em.create` need not be given. */
  [OptionalProps]?: keyof BaseRecord | "steps" | "organizationId";
  /** The record's step in each workflow that the viewer may view on it, by the name of the workflow. */
  readonly steps: Readonly<Record<string, string>>;
}

/** A record as the EntityManager gives it. */
export type RecordOf<Definition extends EntityDefinition> = BaseRecord &
  WithSteps &
  OwnershipTypes[Definition["ownership"]] &
  FieldsOf<Definition["fields"]> &
  ConnectionsOf<Definition>;

type BuiltIn<Entity> = Entity extends Declared<infer Declaration> ? RecordOf<Declaration> : never;

interface WithExternalId {
  externalId: string | null;
}

// These are interfaces so that adopters can add the fields that they put on a built-in entity.
/* eslint-disable @typescript-eslint/no-empty-object-type */
export interface Account extends BuiltIn<typeof account>, WithExternalId {}
export interface BusinessUnit extends BuiltIn<typeof businessUnit> {}
export interface Campaign extends BuiltIn<typeof campaign>, WithExternalId {}
export interface Contact extends BuiltIn<typeof contact>, WithExternalId {}
export interface Industry extends BuiltIn<typeof industry>, WithExternalId {}
export interface Lead extends BuiltIn<typeof lead>, WithExternalId {}
export interface Opportunity extends BuiltIn<typeof opportunity>, WithExternalId {}
export interface Organization extends BuiltIn<typeof organization> {}
export interface Product extends BuiltIn<typeof product>, WithExternalId {}
export interface Role extends BuiltIn<typeof role> {}
export interface Team extends BuiltIn<typeof team> {}
export interface User extends BuiltIn<typeof user> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

export const Account = entityClass<Account>(account.key);
export const BusinessUnit = entityClass<BusinessUnit>(businessUnit.key);
export const Campaign = entityClass<Campaign>(campaign.key);
export const Contact = entityClass<Contact>(contact.key);
export const Industry = entityClass<Industry>(industry.key);
export const Lead = entityClass<Lead>(lead.key);
export const Opportunity = entityClass<Opportunity>(opportunity.key);
export const Organization = entityClass<Organization>(organization.key);
export const Product = entityClass<Product>(product.key);
export const Role = entityClass<Role>(role.key);
export const Team = entityClass<Team>(team.key);
export const User = entityClass<User>(user.key);
