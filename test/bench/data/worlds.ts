// Unit u has the children 10u+1 to 10u+10, and user n is assigned to unit n modulo the number of units.

export interface Person {
  label: string;
  level: "USER" | "BUSINESS_UNIT" | "DIVISION" | "ORGANIZATION" | "GLOBAL";
  /** The number of the user, who is assigned to the unit of the same number. */
  user: number;
}

export interface World {
  name: string;
  /** Accounts. A twentieth of them are shared. */
  records: number;
  /** Whether there are as many contacts, or none. */
  hasContacts: boolean;
  users: number;
  units: number;
  /** The last so many units form a chain below the top unit. */
  chain: number;
  people: Person[];
}

/** This unit's accounts sort last by name, and those of this division just before them. */
export const LAST_UNIT = 1000;
export const LAST_DIVISION = 10;

export const GLOBAL: Person = { label: "Global", level: "GLOBAL", user: 4 };

export const VIEWERS: Person[] = [
  { label: "User", level: "USER", user: 111 },
  { label: "Business Unit", level: "BUSINESS_UNIT", user: 112 },
  { label: "Business Unit, sorts last", level: "BUSINESS_UNIT", user: LAST_UNIT },
  { label: "Division of 11", level: "DIVISION", user: 12 },
  { label: "Division of 111", level: "DIVISION", user: 2 },
  { label: "Division of all", level: "DIVISION", user: 0 },
  { label: "Organization", level: "ORGANIZATION", user: 3 },
  GLOBAL,
];

export const LATE_DIVISION: Person = { label: "Division of 111, sorts last", level: "DIVISION", user: LAST_DIVISION };

export function company(records: number): World {
  const people = [...VIEWERS, LATE_DIVISION];
  return { name: `company_${records}`, records, hasContacts: true, users: 20_000, units: 1111, chain: 0, people };
}

export const accountsOnly = (records: number): World => ({
  ...company(records),
  name: `accounts_${records}`,
  hasContacts: false,
});

/** One user in each unit. */
export function largeTree(units: number, chain: number): World {
  const people: Person[] = [
    { label: "top of the tree", level: "DIVISION", user: 0 },
    { label: "a large division", level: "DIVISION", user: 2 },
    { label: "a small division", level: "DIVISION", user: 130 },
    { label: "top of the chain", level: "DIVISION", user: units - chain },
    { label: "end of the chain", level: "BUSINESS_UNIT", user: units - 1 },
    GLOBAL,
  ];
  return { name: `tree_${units}`, records: units * 2, hasContacts: true, users: units, units, chain, people };
}
