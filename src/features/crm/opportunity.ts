import { defineEntity } from "../../records/entities/define.js";

export const Opportunity = defineEntity({
  name: "Opportunity",
  plural: "opportunities",
  description: "A deal that may be won.",
  ownership: "USER",
  fields: {
    name: { type: "STRING", required: true, description: "What the deal is about." },
    amount: { type: "DECIMAL", indexed: true, description: "What it is worth." },
    probability: { type: "INTEGER", min: 0, max: 100, description: "The chance of winning it, in percent." },
    closeDate: { type: "DATE", indexed: true, description: "When it closes, or is expected to." },
    description: { type: "TEXT", description: "Notes on the deal." },
    account: { type: "REFERENCE", target: "Account", description: "The customer." },
    contact: { type: "REFERENCE", target: "Contact", description: "The person to talk to." },
    lead: { type: "REFERENCE", target: "Lead", description: "The lead that it came from." },
    campaign: { type: "REFERENCE", target: "Campaign", facet: true, description: "The campaign that it came from." },
    product: { type: "REFERENCE", target: "Product", facet: true, description: "What is being sold." },
  },
});
