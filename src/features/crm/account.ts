import { defineEntity } from "../../records/entities/define.js";

export const Account = defineEntity({
  name: "Account",
  plural: "accounts",
  description: "A company that is, or may become, a customer.",
  ownership: "USER",
  fields: {
    name: { type: "STRING", required: true, description: "The company's name." },
    website: { type: "STRING", description: "Its web address." },
    phone: { type: "STRING", indexed: true, description: "Its main phone number." },
    annualRevenue: { type: "DECIMAL", indexed: true, description: "Its revenue in a year." },
    employees: { type: "INTEGER", min: 0, description: "How many people work there." },
    description: { type: "TEXT", description: "Notes on the account." },
    industry: { type: "REFERENCE", target: "Industry", facet: true, description: "Its line of business." },
  },
  connections: {
    contacts: { entity: "Contact", via: "account", description: "The people who work there." },
    opportunities: { entity: "Opportunity", via: "account", description: "The deals with it." },
  },
});
