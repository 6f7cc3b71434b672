import { EntitySchema } from "@mikro-orm/core";
import { Account, defineEntity, extend } from "ambit";

export const Customer = extend(Account, {
  fields: { supportPlan: { type: "SELECT", options: ["basic", "gold"], description: "How soon it gets an answer." } },
  connections: { tickets: { entity: "Ticket", via: "account", description: "Its requests for help." } },
});

export const Ticket = defineEntity({
  name: "Ticket",
  plural: "tickets",
  description: "A customer's request for help.",
  ownership: "USER",
  title: ["subject"],
  fields: {
    subject: { type: "STRING", required: true, description: "What it is about." },
    notes: { type: "TEXT", description: "What has been tried." },
    priority: { type: "SELECT", options: ["low", "high"], default: "low", description: "How urgent it is." },
    dueAt: { type: "DATETIME", description: "When the customer expects an answer." },
    account: { type: "REFERENCE", target: Customer, description: "Who asked." },
  },
});

export type Ticket = InstanceType<typeof Ticket>;

/** A plain MikroORM entity, with no access rules. It keeps the id of a merged ticket, so that old links still work. */
export const Redirect = new EntitySchema<{ id: string; ticket: Ticket }>({
  name: "Redirect",
  properties: {
    id: { type: "uuid", primary: true },
    ticket: { kind: "m:1", entity: () => Ticket, deleteRule: "cascade" },
  },
});
