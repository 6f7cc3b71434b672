import { ID } from "type-graphql";
import { mergedPermissions } from "../../../access/held-permissions.js";
import { objectType } from "../../../graphql/declare.js";
import { typesOf } from "../../../graphql/entities/registry.js";
import { CapabilityEnum } from "../../../graphql/enums.js";
import { PermissionType, WorkflowPermissionType } from "../../../graphql/permission-types.js";
import type { Store } from "../../../records/store.js";
import { settingsOf } from "./user-settings.js";

const rule = "through the store";

const Settings = objectType("Settings", "How to show dates and numbers to a user.", [
  { name: "locale", type: () => String, description: "A language tag, such as `en-US`." },
  { name: "timeZone", type: () => String, description: "An IANA time zone, such as `Europe/Berlin`." },
]);

const ViewedBy = objectType("ViewedBy", "The user who is viewing as another.", [
  { name: "userId", type: () => ID, description: "Their id." },
  { name: "username", type: () => String, description: "Their username." },
]);

/** Resolved from a store rather than the context, because `login` returns a viewer other than the request's own. */
export const ViewerType = objectType<Store>("Viewer", "The user and the organization that a token stands for.", [
  {
    name: "user",
    type: () => typesOf("User").record,
    rule,
    description: "Who is logged in.",
    read: (store) => store.require(store.viewer.userId),
  },
  {
    name: "viewedBy",
    type: () => ViewedBy,
    nullable: true,
    description: "For a token from `viewAs`, which can only read: who is viewing as `user`. Otherwise null.",
    read: ({ viewer }) => viewer.viewedBy,
  },
  {
    name: "organization",
    type: () => typesOf("Organization").record,
    rule,
    description: "Where they are logged in.",
    read: (store) => store.require(store.viewer.organizationId),
  },
  {
    name: "organizations",
    type: () => [typesOf("Organization").record],
    rule,
    description: "Where the user may switch to, this organization included.",
    read: async (store) => {
      const { isConfined, organizationId, organizationIds } = store.viewer;
      const found = await Promise.all((isConfined ? [organizationId] : organizationIds).map((id) => store.require(id)));
      return found.filter((record) => record.value("enabled")).sort((a, b) => a.createdAt.localeCompare(b.createdAt));
    },
  },
  {
    name: "permissions",
    type: () => [PermissionType],
    description:
      "Merged over the user's roles, as they count in this organization. An entity that is not listed is NONE; a field follows its entity.",
    read: ({ viewer }) => mergedPermissions(viewer.policy, viewer.catalog).permissions,
  },
  {
    name: "workflowPermissions",
    type: () => [WorkflowPermissionType],
    description: "Merged likewise. A workflow that is not listed is NONE; a transition follows its workflow.",
    read: ({ viewer }) => mergedPermissions(viewer.policy, viewer.catalog).workflowPermissions,
  },
  {
    name: "capabilities",
    type: () => [CapabilityEnum],
    description: "Those that any of the user's roles has.",
    read: ({ viewer }) => viewer.catalog.capabilities.filter((capability) => viewer.policy.has(capability)),
  },
  {
    name: "settings",
    type: () => Settings,
    description: "The user's own, or else the organization's.",
    read: settingsOf,
  },
]);
