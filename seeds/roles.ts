import type { Action, Permission, WorkflowPermission } from "../src/access/permissions.js";
import type { Level } from "../src/access/levels.js";
import type { RoleInput } from "../src/features/directory/roles.js";
import { LEAD_QUALIFICATION, OPPORTUNITY_SALES } from "./workflows.js";

// Only industries, which belong to no organization, are granted at the GLOBAL level. A second organization's records
// are therefore private from the start.

type Levels = Partial<Record<Action, Level>>;

export function permissions(entities: readonly string[], levels: Levels, field?: string): Permission[] {
  const entries = Object.entries(levels) as [Action, Level][];
  return entities.flatMap((entity) => entries.map(([action, level]) => ({ entity, field, action, level })));
}

function flows(view: Level, perform: Level): WorkflowPermission[] {
  return [LEAD_QUALIFICATION, OPPORTUNITY_SALES].flatMap(({ name: workflow }): WorkflowPermission[] => [
    { workflow, action: "VIEW", level: view },
    { workflow, action: "PERFORM", level: perform },
  ]);
}

export const SALES_ENTITIES = ["Account", "Contact", "Lead", "Opportunity"];

const REFERENCE_DATA = [
  ...permissions(["Product", "User", "BusinessUnit"], { VIEW: "ORGANIZATION" }),
  ...permissions(["Industry"], { VIEW: "GLOBAL" }),
];

const DIVISION = "DIVISION";

export const SALES_MANAGER = {
  name: "Sales Manager",
  description: "Runs the records of their units, and of the units below.",
  permissions: [
    ...permissions([...SALES_ENTITIES, "Campaign"], {
      VIEW: DIVISION,
      CREATE: DIVISION,
      EDIT: DIVISION,
      DELETE: DIVISION,
      ASSIGN: DIVISION,
      SHARE: DIVISION,
    }),
    ...permissions(["Product"], { CREATE: "ORGANIZATION", EDIT: "ORGANIZATION" }),
    ...REFERENCE_DATA,
  ],
  workflowPermissions: flows(DIVISION, DIVISION),
  capabilities: ["UPDATE_OWN_PROFILE", "UPDATE_OWN_SETTINGS", "IMPORT_RECORDS", "EXPORT_RECORDS"],
} satisfies RoleInput;

export const SALES_REP = {
  name: "Sales Rep",
  description: "Works on their own records and sees their unit's, but revenue only on their own accounts.",
  permissions: [
    ...permissions(SALES_ENTITIES, { VIEW: "BUSINESS_UNIT", CREATE: "USER", EDIT: "USER", SHARE: "USER" }),
    ...permissions(["Account"], { VIEW: "USER" }, "annualRevenue"),
    ...permissions(["Campaign"], { VIEW: "BUSINESS_UNIT" }),
    ...REFERENCE_DATA,
  ],
  workflowPermissions: [
    ...flows("BUSINESS_UNIT", "USER"),
    { workflow: OPPORTUNITY_SALES.name, transition: "reopen", action: "PERFORM", level: "NONE" },
  ],
  capabilities: ["UPDATE_OWN_PROFILE", "UPDATE_OWN_SETTINGS"],
} satisfies RoleInput;
