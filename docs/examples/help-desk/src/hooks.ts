import { beforeSave } from "ambit";
import { Customer, Ticket } from "./entities.js";

const HOUR_MS = 60 * 60 * 1000;

/** Agents may neither see a customer's plan nor choose a due date, so this hook needs more rights than they have. */
export const setDueDate = beforeSave(
  Ticket,
  async ({ action, values, em }) => {
    if (action !== "create" || values.dueAt) return;
    const customer = values.account ? await em.findOne(Customer, values.account) : null;
    values.dueAt = new Date(Date.now() + (customer?.supportPlan === "gold" ? 4 : 48) * HOUR_MS);
  },
  { elevation: "due date from the support plan" },
);

export const urgentNeedsCustomer = beforeSave(Ticket, ({ values, changed, refuse }) => {
  if (changed.includes("priority") && values.priority === "high" && !values.account) {
    refuse("priority", "Only a customer's ticket can be urgent.");
  }
});
