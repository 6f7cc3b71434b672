import { defineDeclared } from "../../../records/entities/define.js";

export const BusinessUnit = defineDeclared(
  {
    name: "BusinessUnit",
    plural: "businessUnits",
    description: "A team, office or division. Its owner is its parent: `assignRecord` moves it.",
    ownership: "BUSINESS_UNIT",
    fields: {
      name: { type: "STRING", required: true, hideable: false, description: "The unit's name." },
      email: { type: "STRING", format: "email", description: "Its email address." },
      phone: { type: "STRING", description: "Its phone number." },
      description: { type: "TEXT", description: "Notes on the unit." },
    },
    connections: { children: { entity: "BusinessUnit", via: "owner", description: "The units directly below it." } },
  },
  { kind: "directory", own: "units" },
);
