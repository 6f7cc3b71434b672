import { defineDeclared } from "../../../records/entities/define.js";
import type { Link } from "../../../records/entities/entity.js";

const link = { from: "user_id", actions: ["CREATE", "EDIT"], changedBy: "edit" } as const;

export const MEMBERSHIPS: Link = {
  ...link,
  name: "organizations",
  inputName: "organizationIds",
  target: "Organization",
  table: "memberships",
  to: "organization_id",
  description: "The organizations that the user may log in to. At first, the one that the record lives in.",
};

export const ASSIGNMENTS: Link = {
  ...link,
  name: "businessUnits",
  inputName: "businessUnitIds",
  target: "BusinessUnit",
  table: "user_units",
  to: "unit_id",
  description: "The business units that the user is assigned to, each in one of the user's organizations.",
};

export const HELD_ROLES: Link = {
  ...link,
  name: "roles",
  inputName: "roleIds",
  target: "Role",
  table: "user_roles",
  to: "role_id",
  description: "The roles that the user holds.",
};

export const User = defineDeclared(
  {
    name: "User",
    plural: "users",
    description:
      "Someone who logs in. The unit that owns this record says who may manage it, and gives the user nothing.",
    ownership: "BUSINESS_UNIT",
    title: ["username"],
    fields: {
      username: {
        type: "STRING",
        format: "username",
        required: true,
        hideable: false,
        unique: true,
        description: "The name to log in with, unique in any letter case.",
      },
      fullName: { type: "STRING", hideable: false, changedBy: "profile", description: "The name shown to others." },
      email: { type: "STRING", format: "email", changedBy: "profile", description: "The email address." },
      enabled: {
        type: "BOOLEAN",
        required: true,
        hideable: false,
        default: true,
        description: "Whether the user can log in and be given records.",
      },
      locale: {
        type: "STRING",
        format: "locale",
        changedBy: "configure",
        description: "The user's language tag. Null means the organization's.",
      },
      timeZone: {
        type: "STRING",
        format: "timeZone",
        changedBy: "configure",
        description: "The user's IANA time zone. Null means the organization's.",
      },
    },
  },
  { kind: "directory", own: "user", links: [MEMBERSHIPS, ASSIGNMENTS, HELD_ROLES] },
);
