import type { EntityDeclaration } from "ambit";

export const Ticket: EntityDeclaration = {
  name: "Ticket",
  plural: "tickets",
  description: "A customer's request for help.",
  ownership: "USER",
  title: ["subject"],
  fields: {
    subject: { type: "STRING", required: true, description: "What it is about." },
    priority: { type: "SELECT", options: ["low", "high"], default: "low", description: "How urgent it is." },
    account: { type: "REFERENCE", target: "Account", description: "Who asked." },
  },
};
