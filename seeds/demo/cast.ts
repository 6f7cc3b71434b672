import type { RoleInput } from "../../src/features/directory/roles.js";
import { permissions, SALES_ENTITIES } from "../roles.js";

// The people, units and organizations of the worked example in Oro's manual, and a global organization.

export type Place = "Main" | "Second" | "Headquarters";
export type Unit = "Main Unit" | "Second Unit" | "Child Unit";
export type Username = "john" | "mary" | "mike" | "robert" | "mark" | "grace";
export type RoleName = "Sales Manager" | "Sales Rep" | keyof typeof DEMO_ROLES;

/** Besides Main, which the first start creates. */
export const ORGANIZATIONS = [
  { name: "Second", locale: "en-GB", timeZone: "Europe/London" },
  { name: "Headquarters", isGlobal: true },
];

/** Parents come first. */
export const UNITS: { name: Unit; place: Place; parent?: Unit }[] = [
  { name: "Main Unit", place: "Main" },
  { name: "Second Unit", place: "Second" },
  { name: "Child Unit", place: "Second", parent: "Second Unit" },
];

export interface Person {
  username: Username;
  fullName: string;
  /** The user's organizations. The user's own record belongs to the first. */
  places: [Place, ...Place[]];
  units: Unit[];
  ownedBy?: Unit;
  role: RoleName;
  sees: string;
}

export const PEOPLE: Person[] = [
  {
    username: "john",
    fullName: "John Doe",
    role: "Sales Rep",
    ownedBy: "Main Unit",
    places: ["Main", "Second"],
    units: ["Main Unit", "Child Unit"],
    sees: "Business Unit: his unit's accounts, with revenue only on his own",
  },
  {
    username: "mary",
    fullName: "Mary Major",
    role: "Sales Manager",
    ownedBy: "Main Unit",
    places: ["Main", "Second"],
    units: ["Main Unit", "Second Unit"],
    sees: "Division: her units' accounts and those below, with revenue",
  },
  {
    username: "mike",
    fullName: "Mike Miller",
    role: "Trainee",
    ownedBy: "Child Unit",
    places: ["Second"],
    units: ["Child Unit"],
    sees: "User: his own accounts and one that is shared with him",
  },
  {
    username: "robert",
    fullName: "Robert Roe",
    role: "Analyst",
    ownedBy: "Second Unit",
    places: ["Second", "Main"],
    units: ["Main Unit", "Second Unit"],
    sees: "Organization: all accounts where he is logged in, without phones",
  },
  {
    username: "mark",
    fullName: "Mark Stiles",
    role: "Sales Rep",
    ownedBy: "Second Unit",
    places: ["Second"],
    units: [],
    sees: "Business Unit, but he is in no unit: only his own accounts",
  },
  {
    username: "grace",
    fullName: "Grace Okafor",
    role: "Group Auditor",
    places: ["Headquarters"],
    units: [],
    sees: "Global: every organization's accounts, from the global organization",
  },
];

export const DEMO_ROLES = {
  Trainee: {
    description: "Works on their own records only.",
    permissions: [
      ...permissions(SALES_ENTITIES, { VIEW: "USER", CREATE: "USER", EDIT: "USER" }),
      ...permissions(["Industry"], { VIEW: "GLOBAL" }),
    ],
  },
  Analyst: {
    description: "Reads a whole organization, but not how to reach its customers.",
    permissions: [
      ...permissions([...SALES_ENTITIES, "Campaign", "Product", "Contract"], { VIEW: "ORGANIZATION" }),
      ...permissions(["Account", "Contact", "Lead"], { VIEW: "NONE" }, "phone"),
      ...permissions(["Contact", "Lead"], { VIEW: "NONE" }, "email"),
      ...permissions(["Industry"], { VIEW: "GLOBAL" }),
    ],
    capabilities: ["EXPORT_RECORDS"],
  },
  "Group Auditor": {
    description: "Reads every organization, and can ask who may see what.",
    permissions: permissions(
      [
        ...SALES_ENTITIES,
        "Campaign",
        "Product",
        "Industry",
        "Contract",
        "User",
        "BusinessUnit",
        "Organization",
        "Role",
        "Team",
      ],
      { VIEW: "GLOBAL" },
    ),
    capabilities: ["INSPECT_ACCESS", "VIEW_AUDIT"],
  },
} satisfies Record<string, RoleInput>;
