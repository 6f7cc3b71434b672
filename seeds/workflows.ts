import type { NewWorkflow } from "../src/features/workflows/definitions.js";

export const LEAD_QUALIFICATION: NewWorkflow = {
  name: "lead_qualification",
  entity: "Lead",
  steps: ["new", "contacted", "qualified", "disqualified"],
  transitions: [
    { name: "contact", from: ["new"], to: "contacted" },
    { name: "qualify", from: ["new", "contacted"], to: "qualified" },
    { name: "disqualify", from: ["new", "contacted"], to: "disqualified" },
    { name: "reopen", from: ["disqualified"], to: "new" },
  ],
};

export const OPPORTUNITY_SALES: NewWorkflow = {
  name: "opportunity_sales",
  entity: "Opportunity",
  steps: ["prospecting", "proposal", "negotiation", "won", "lost"],
  transitions: [
    { name: "propose", from: ["prospecting"], to: "proposal" },
    { name: "negotiate", from: ["proposal"], to: "negotiation" },
    { name: "win", from: ["proposal", "negotiation"], to: "won" },
    { name: "lose", from: ["prospecting", "proposal", "negotiation"], to: "lost" },
    { name: "reopen", from: ["won", "lost"], to: "negotiation" },
  ],
};
