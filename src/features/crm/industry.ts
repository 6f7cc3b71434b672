import { defineEntity } from "../../records/entities/define.js";

export const Industry = defineEntity({
  name: "Industry",
  plural: "industries",
  description: "A line of business. All organizations use the same list.",
  ownership: "NONE",
  fields: {
    name: { type: "STRING", required: true, description: "The industry's name." },
    description: { type: "TEXT", description: "What it covers." },
  },
  connections: {
    accounts: { entity: "Account", via: "industry", description: "The companies in it." },
    leads: { entity: "Lead", via: "industry", description: "The leads in it." },
  },
});
