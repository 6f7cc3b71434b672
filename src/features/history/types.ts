import { ID } from "type-graphql";
import { connectionType } from "../../graphql/connections.js";
import { enumType, inputType, objectType, type OutputSpec } from "../../graphql/declare.js";
import { FILTERS } from "../../graphql/entities/filters.js";
import { EntityRecordInterface } from "../../graphql/entities/record-interface.js";
import { typesOf } from "../../graphql/entities/registry.js";
import { ActionEnum } from "../../graphql/enums.js";
import { DateTimeScalar, JsonScalar } from "../../graphql/scalars.js";
import type { HistoryKind } from "../../records/writes/history.js";
import { fieldChanges } from "./changes.js";
import type { Entry, OPEN_DETAILS } from "./entries.js";

const HistoryKindEnum = enumType<HistoryKind>("HistoryKind", "What a history entry tells of.", {
  CREATED: "A record was created.",
  UPDATED: "A record's fields, a role's grants, a team's members, or a user's organizations, units or roles changed.",
  DELETED: "A record was deleted.",
  RESTORED: "A deleted record was brought back.",
  PURGED: "A deleted record was erased before its time, and can no longer be restored.",
  ASSIGNED: "A record got another owner, or a unit another parent.",
  SHARED: "A record was shared, or a share got other actions or another end.",
  UNSHARED: "A share was ended. One that expires leaves no entry.",
  TRANSITIONED: "A record moved to another step of a workflow.",
  PASSWORD_CHANGED: "A user's password was set.",
  PASSWORD_LINK_CREATED: "A link was handed out with which a user can set a password.",
  DEFINITION_CHANGED: "A custom entity or a workflow was created, changed or deleted.",
  SHARING_RULE_CHANGED: "A sharing rule was created, changed or deleted. One that expires leaves no entry.",
  API_KEY_CREATED: "An API key was issued for a user.",
  API_KEY_REVOKED: "An API key was revoked.",
  IDENTITY_LINKED: "A user was linked to a single sign-on identity.",
  IDENTITY_UNLINKED: "Such a link was ended.",
  LOGIN: "A user logged in, or switched to another organization.",
  LOGIN_FAILED: "A login was refused.",
  LOGOUT: "A user logged out.",
  VIEWED_AS: "The actor began to view as this user.",
  REFUSED: "A mutation was refused, and changed nothing.",
});

const HistoryChange = objectType("HistoryChange", "One value before and after. A reference is an id.", [
  {
    name: "field",
    type: () => String,
    description: "The field's name, or `ownerId`, `step` or `definition`.",
  },
  { name: "oldValue", type: () => JsonScalar, nullable: true, description: "Before. A hidden record reads as null." },
  { name: "newValue", type: () => JsonScalar, nullable: true, description: "After. A hidden record reads as null." },
]);

const DETAILS: Record<(typeof OPEN_DETAILS)[number], string> = {
  granteeId: "For a share: the user, team, unit or organization that it is with.",
  actions: "For a share that was made: what it gives. Null in entries from before shares could allow editing.",
  sharingRuleId: "For a sharing rule: its id.",
  expiresAt: "For a share that was made, or for viewing as a user: when it ends.",
  workflow: "For a transition, or a workflow's definition: the workflow's name.",
  transition: "For a transition: its name.",
  address: "For a login: the client's IP address.",
  operation: "For a refusal: the mutation's name.",
  code: "For a refusal: the error's code.",
  field: "For a refusal: the input at fault.",
  apiKeyId: "For an API key: its id.",
  apiKeyName: "For an API key: its name.",
  issuer: "For a linked identity, or a refused one that is not linked: who issued it.",
  subject: "For a linked identity, or a refused one that is not linked: what its issuer calls the user.",
  elevation: "For a change that the server's own code made with more rights than the actor has: the name that it gave.",
};

const DETAIL_TYPES: Record<string, object> = { actions: [ActionEnum], expiresAt: DateTimeScalar };

const HistoryDetails = objectType(
  "HistoryDetails",
  "What some kinds of entry tell besides. Each is null for the other kinds.",
  Object.entries(DETAILS).map(([name, description]) => {
    return { name, description, nullable: true, type: () => DETAIL_TYPES[name] ?? (name.endsWith("Id") ? ID : String) };
  }),
);

function recordAt(key: "actorId" | "actorOrganizationId" | "recordId"): Partial<OutputSpec<Entry>> {
  return { nullable: true, rule: "through the store", read: ({ store, [key]: id }) => id && store.find(id) };
}

const HistoryEntry = objectType<Entry>("HistoryEntry", "Something that happened, as far as the reader may see it.", [
  { name: "id", type: () => ID, description: "Opaque and unique." },
  { name: "at", type: () => DateTimeScalar, description: "When it happened." },
  { name: "kind", type: () => HistoryKindEnum, description: "What happened." },
  {
    name: "actorId",
    type: () => ID,
    nullable: true,
    description: "The user who did it. Null for a failed login, and for the command line.",
  },
  {
    name: "actorName",
    type: () => String,
    nullable: true,
    description: "Their username at the time. Shown even where their own record is not.",
  },
  {
    ...recordAt("actorId"),
    name: "actor",
    type: () => typesOf("User").record,
    description: "Null where the user is deleted, or the reader may not view them.",
  },
  {
    name: "actorOrganizationId",
    type: () => ID,
    nullable: true,
    description: "The organization that they were logged in to. Null where the reader may not view it.",
  },
  {
    ...recordAt("actorOrganizationId"),
    name: "actorOrganization",
    type: () => typesOf("Organization").record,
    description: "The record of `actorOrganizationId`, unless it is deleted.",
  },
  { name: "viaApiKey", type: () => Boolean, description: "Whether it was done with one of the actor's API keys." },
  {
    name: "actorApiKeyId",
    type: () => ID,
    nullable: true,
    description: "That key, even if it is revoked. Takes MANAGE_API_KEYS, and View on its user and organization.",
  },
  {
    name: "actorApiKeyName",
    type: () => String,
    nullable: true,
    description: "That key's name. Null wherever `actorApiKeyId` is.",
  },
  { name: "entity", type: () => String, nullable: true, description: "The entity of the record or definition." },
  { name: "recordId", type: () => ID, nullable: true, description: "The record that it is about." },
  {
    ...recordAt("recordId"),
    name: "record",
    type: () => EntityRecordInterface,
    description: "That record as it is today. Null while it is deleted.",
  },
  {
    name: "changes",
    type: () => [HistoryChange],
    description: "The values that changed. Fields that are hidden from the reader are left out.",
    read: ({ store, recordId, changes }) => fieldChanges(store.viewer.catalog.entityOf(recordId ?? ""), changes),
  },
  { name: "details", type: () => HistoryDetails, description: "What else its kind tells." },
]);

export const HistoryEntryConnection = connectionType("HistoryEntry", () => HistoryEntry);

export const HistoryFilterInput = inputType(
  "HistoryFilter",
  "Conditions on history entries. All that are given must hold.",
  [
    { name: "recordId", type: () => FILTERS.REFERENCE, description: "By the record that it is about." },
    { name: "actorId", type: () => FILTERS.REFERENCE, description: "By the user who did it." },
    { name: "actorApiKeyId", type: () => FILTERS.REFERENCE, description: "By the API key that it was done with." },
    { name: "at", type: () => FILTERS.DATETIME, description: "By time." },
    { name: "entity", type: () => String, description: "By the name of the entity." },
    { name: "kinds", type: () => [HistoryKindEnum], description: "One of these. An empty list matches nothing." },
  ].map((field) => ({ ...field, nullable: true })),
);
