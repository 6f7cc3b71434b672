import type { ServerOptions } from "ambit";
import { readFileSync } from "node:fs";
import { Customer, Redirect, Ticket } from "./entities.js";
import { setDueDate, urgentNeedsCustomer } from "./hooks.js";
import { timing } from "./plugins.js";
import { TicketResolver } from "./resolvers.js";

const migration = (name: string) => ({
  name,
  sql: readFileSync(new URL(`../migrations/${name}.sql`, import.meta.url), "utf8"),
});

export const helpDesk: ServerOptions = {
  entities: [Ticket, Customer],
  orm: { entities: [Redirect] },
  migrations: [migration("0001-help-desk")],
  capabilities: { MERGE_TICKETS: "Merge one ticket into another." },
  resolvers: [TicketResolver],
  hooks: [setDueDate, urgentNeedsCustomer],
  apollo: { plugins: [timing] },
};
