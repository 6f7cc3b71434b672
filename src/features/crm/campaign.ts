import { defineEntity } from "../../records/entities/define.js";

export const Campaign = defineEntity({
  name: "Campaign",
  plural: "campaigns",
  description: "A marketing effort, run by a business unit.",
  ownership: "BUSINESS_UNIT",
  fields: {
    name: { type: "STRING", required: true, description: "The campaign's name." },
    budget: { type: "DECIMAL", description: "What it may cost." },
    startDate: { type: "DATE", description: "Its first day." },
    endDate: { type: "DATE", description: "Its last day." },
    description: { type: "TEXT", description: "Notes on the campaign." },
  },
  connections: {
    leads: { entity: "Lead", via: "campaign", description: "The leads that it brought in." },
    opportunities: { entity: "Opportunity", via: "campaign", description: "The deals that came of it." },
  },
});
