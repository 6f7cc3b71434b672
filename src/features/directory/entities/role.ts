import { defineDeclared } from "../../../records/entities/define.js";

export const Role = defineDeclared(
  {
    name: "Role",
    plural: "roles",
    description: "A set of permissions and capabilities. Of a user's roles, the highest level wins.",
    ownership: "NONE",
    fields: {
      name: {
        type: "STRING",
        required: true,
        hideable: false,
        unique: true,
        description: "The role's name, unique in any letter case.",
      },
      description: { type: "TEXT", description: "Who the role is for." },
      onlyInOrganization: {
        type: "REFERENCE",
        target: "Organization",
        hideable: false,
        description: "Where set, the role counts only while its holder is logged in to this organization.",
      },
    },
  },
  { kind: "directory", own: "roles" },
);
