import { defineEntity } from "../../records/entities/define.js";

export const Lead = defineEntity({
  name: "Lead",
  plural: "leads",
  description: "A sign of interest that has yet to be qualified.",
  ownership: "USER",
  fields: {
    name: { type: "STRING", required: true, description: "Who or what the lead is about." },
    company: { type: "STRING", description: "The company's name, as the lead gave it." },
    email: { type: "STRING", format: "email", indexed: true, description: "The email address." },
    phone: { type: "STRING", indexed: true, description: "The phone number." },
    source: { type: "STRING", description: "Where the lead came from." },
    estimatedValue: { type: "DECIMAL", description: "What a deal might be worth." },
    description: { type: "TEXT", description: "Notes on the lead." },
    campaign: { type: "REFERENCE", target: "Campaign", facet: true, description: "The campaign that brought it in." },
    industry: { type: "REFERENCE", target: "Industry", facet: true, description: "The company's line of business." },
  },
  connections: {
    opportunities: { entity: "Opportunity", via: "lead", description: "The deals that came of it." },
  },
});
