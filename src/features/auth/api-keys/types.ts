import { ID } from "type-graphql";
import { connectionType } from "../../../graphql/connections.js";
import { inputType, objectType } from "../../../graphql/declare.js";
import { typesOf } from "../../../graphql/entities/registry.js";
import { DateTimeScalar } from "../../../graphql/scalars.js";
import type { ApiKey } from "./keys.js";

const rule = "through the store";

const ApiKeyType = objectType<ApiKey>("ApiKey", "A lasting way for a program to act as one user in one organization.", [
  { name: "id", type: () => ID, description: "Names the key in `revokeApiKey`. It is no secret." },
  { name: "name", type: () => String, description: "What the key is for." },
  { name: "endsWith", type: () => String, description: "The last four characters of its secret." },
  {
    name: "user",
    type: () => typesOf("User").record,
    rule,
    description: "Whom it acts as.",
    read: ({ store, userId }) => store.require(userId),
  },
  {
    name: "organization",
    type: () => typesOf("Organization").record,
    rule,
    description: "Where it acts.",
    read: ({ store, organizationId }) => store.require(organizationId),
  },
  {
    name: "roles",
    type: () => [typesOf("Role").record],
    rule,
    description: "The roles that it was issued with and its user still holds, as far as the viewer may view them.",
    read: async ({ store, roleIds }) => (await Promise.all(roleIds.map((id) => store.find(id)))).filter(Boolean),
  },
  { name: "createdAt", type: () => DateTimeScalar, description: "When it was issued." },
  { name: "expiresAt", type: () => DateTimeScalar, description: "When it stops working." },
]);

export const ApiKeyConnection = connectionType("ApiKey", () => ApiKeyType);

export const CreateApiKeyPayload = objectType("CreateApiKeyPayload", "A new API key.", [
  {
    name: "secret",
    type: () => String,
    description: "Goes in the header `Authorization: Bearer <secret>`. It is shown only here.",
  },
  { name: "apiKey", type: () => ApiKeyType, description: "The key, as `apiKeys` lists it." },
]);

export const CreateApiKeyInput = inputType("CreateApiKeyInput", "What a new API key may do, and for how long.", [
  { name: "name", type: () => String, description: "What the key is for." },
  { name: "userId", type: () => ID, nullable: true, description: "Whom it acts as. Default: the viewer." },
  {
    name: "organizationId",
    type: () => ID,
    nullable: true,
    description: "Where it acts. Default: the viewer's organization. Another takes Edit on it.",
  },
  {
    name: "roleIds",
    type: () => [ID],
    nullable: true,
    description: "Some of the user's roles. Default: all that they hold now. A key never gains a role.",
  },
  {
    name: "expiresAt",
    type: () => DateTimeScalar,
    nullable: true,
    description: "Default: in 90 days. At most 365 days ahead, unless the server is set otherwise.",
  },
]);
