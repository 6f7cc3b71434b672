import { defineDeclared } from "../../../records/entities/define.js";

const always = { required: true, hideable: false } as const;

export const Organization = defineDeclared(
  {
    name: "Organization",
    plural: "organizations",
    description: "A company or tenant. Below Global level, no access crosses its border.",
    ownership: "NONE",
    fields: {
      name: { ...always, type: "STRING", unique: true, description: "Its name, unique in any letter case." },
      isGlobal: {
        ...always,
        type: "BOOLEAN",
        default: false,
        changedBy: "nobody",
        description: "Whether it is the one organization in which only Global levels count. Fixed at creation.",
      },
      enabled: { ...always, type: "BOOLEAN", default: true, description: "Whether its members can log in to it." },
      locale: {
        ...always,
        type: "STRING",
        format: "locale",
        default: "en-US",
        description: "The language tag for users who have none of their own.",
      },
      timeZone: {
        ...always,
        type: "STRING",
        format: "timeZone",
        default: "UTC",
        description: "The IANA time zone for users who have none of their own.",
      },
      description: { type: "TEXT", description: "Notes on the organization." },
    },
  },
  { kind: "directory", own: "organizations" },
);
