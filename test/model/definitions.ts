import {
  AddEntityFieldDocument,
  type AddEntityFieldMutationVariables,
  CreateEntityDocument,
  type CreateEntityInput,
  CreateWorkflowDocument,
  FirstStartDocument,
} from "../generated/graphql.js";
import type { Client } from "../support/client.js";
import { applyChange } from "./changes.js";
import { World } from "./world.js";

const title = { name: "title", type: "STRING", required: true } as const;

/** One for each ownership type, with every field type between them, and two children. */
const CUSTOM_ENTITIES: CreateEntityInput[] = [
  { name: "Region", ownershipType: "NONE", fields: [title, { name: "size", type: "INTEGER" }] },
  {
    name: "Policy",
    ownershipType: "ORGANIZATION",
    fields: [
      title,
      { name: "active", type: "BOOLEAN" },
      { name: "region", type: "REFERENCE", target: "Region", connection: "policies" },
    ],
  },
  {
    name: "Project",
    ownershipType: "BUSINESS_UNIT",
    fields: [
      title,
      { name: "cost", type: "DECIMAL" },
      { name: "due", type: "DATE", indexed: true },
      { name: "policy", type: "REFERENCE", target: "Policy", connection: "projects" },
    ],
  },
  {
    name: "Note",
    ownershipType: "USER",
    parent: "account",
    fields: [
      title,
      { name: "hours", type: "INTEGER" },
      { name: "account", type: "REFERENCE", target: "Account", required: true, connection: "notes" },
    ],
  },
  {
    name: "Milestone",
    ownershipType: "BUSINESS_UNIT",
    parent: "project",
    fields: [
      title,
      { name: "project", type: "REFERENCE", target: "Project", required: true, connection: "milestones" },
    ],
  },
  {
    name: "Ticket",
    ownershipType: "USER",
    fields: [
      title,
      { name: "notes", type: "TEXT" },
      { name: "hours", type: "INTEGER" },
      { name: "openedAt", type: "DATETIME" },
      { name: "urgency", type: "SELECT", options: ["low", "medium", "high"] },
      { name: "account", type: "REFERENCE", target: "Account", connection: "tickets" },
      { name: "project", type: "REFERENCE", target: "Project", connection: "tickets" },
      { name: "note", type: "REFERENCE", target: "Note", connection: "tickets" },
    ],
  },
];

const ADDED_FIELDS: AddEntityFieldMutationVariables[] = [
  { entity: "Account", input: { name: "nickname", type: "STRING", indexed: true } },
  { entity: "Contact", input: { name: "score", type: "INTEGER", indexed: true } },
  { entity: "Lead", input: { name: "referrer", type: "REFERENCE", target: "Account", connection: "leads" } },
];

const review = (name: string, entity: string) => ({
  name,
  entity,
  steps: ["draft", "review", "done"],
  transitions: [
    { name: "submit", from: ["draft"], to: "review" },
    { name: "finish", from: ["draft", "review"], to: "done" },
    { name: "reopen", from: ["review", "done"], to: "draft" },
  ],
});

/** Adds custom entities, fields and workflows to a new server, and reads what its first start created. */
export async function startWorld(admin: Client) {
  for (const input of CUSTOM_ENTITIES) await admin.run(CreateEntityDocument, { input });
  for (const field of ADDED_FIELDS) await admin.run(AddEntityFieldDocument, field);
  for (const entity of ["Lead", "Campaign", "Product", "Region", "Ticket", "Note"]) {
    await admin.run(CreateWorkflowDocument, { input: review(`${entity.toLowerCase()}_review`, entity) });
  }
  const { entities, workflows, organizations, businessUnits, users, roles } = await admin.run(FirstStartDocument);
  const world = new World(entities, workflows);
  const ids = (list: { id: string }[]) => list.map(({ id }) => id);
  for (const { id, ...values } of organizations.nodes)
    applyChange(world, { kind: "create", entity: "Organization", values }, id);
  for (const { id, ownerId, organizationId, ...values } of businessUnits.nodes) {
    applyChange(world, { kind: "create", entity: "BusinessUnit", ownerId, organizationId, values }, id);
  }
  for (const { id, name, description, onlyInOrganizationId, ...grants } of roles.nodes) {
    const values = { name, description, onlyInOrganization: onlyInOrganizationId };
    applyChange(world, { kind: "create", entity: "Role", values, grants }, id);
  }
  for (const { id, ownerId, organizationId, ...user } of users.nodes) {
    const links = {
      organizations: ids(user.organizations),
      businessUnits: ids(user.businessUnits),
      roles: ids(user.roles),
    };
    applyChange(world, { kind: "create", entity: "User", ownerId, organizationId, values: { ...user, ...links } }, id);
  }
  return world;
}
