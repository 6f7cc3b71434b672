import type { Place, Username } from "./cast.js";

// All of these are invented.

type Customer = [name: string, place: Place, owner: Username, industry: string, revenue: number, contacts: string[]];

/** The first ten are the records A to J of the worked example, by their initials. */
export const CUSTOMERS: Customer[] = [
  ["Alder Logistics", "Main", "john", "Transport", 12_400_000, ["Priya Nair", "Tom Becker"]],
  ["Birchwood Foods", "Main", "mary", "Food", 48_000_000, ["Elena Rossi", "Sam Whitaker"]],
  ["Cobalt Marine", "Second", "mike", "Transport", 7_900_000, ["Ingrid Solberg"]],
  ["Dunmore Clinics", "Second", "robert", "Health", 31_500_000, ["Aisha Bello", "Peter Lang"]],
  ["Ember Software", "Second", "john", "Software", 5_200_000, ["Kenji Mori"]],
  ["Fenwick Tools", "Second", "mary", "Manufacturing", 22_750_000, ["Lucía Ortega", "Hans Keller"]],
  ["Granite Mills", "Main", "mike", "Manufacturing", 16_300_000, ["Olu Adeyemi"]],
  ["Harbor Labs", "Main", "robert", "Health", 9_650_000, ["Chloé Martin"]],
  ["Ivy Bakeries", "Main", "mark", "Food", 2_100_000, ["Noah Fischer"]],
  ["Juniper Analytics", "Second", "mark", "Software", 3_800_000, ["Mei Chen", "David Cohen"]],
];

type Deal = [name: string, customer: string, amount: string, probability: number, transitions: string[]];

export const DEALS: Deal[] = [
  ["Fleet tracking rollout", "Alder Logistics", "84000.00", 60, ["propose"]],
  ["Warehouse add-on", "Alder Logistics", "12500.00", 20, []],
  ["Cold chain monitoring", "Birchwood Foods", "210000.00", 100, ["propose", "negotiate", "win"]],
  ["Port scheduling", "Cobalt Marine", "36000.00", 30, []],
  ["Clinic onboarding", "Dunmore Clinics", "128000.00", 75, ["propose", "negotiate"]],
  ["Support renewal", "Ember Software", "18000.00", 90, ["propose"]],
  ["Plant upgrade", "Fenwick Tools", "95000.00", 0, ["lose"]],
  ["Lab pilot", "Harbor Labs", "27500.00", 40, ["propose"]],
  ["Starter plan", "Juniper Analytics", "6400.00", 50, []],
];

type Prospect = [name: string, company: string, place: Place, owner: Username, transitions: string[]];

export const PROSPECTS: Prospect[] = [
  ["Karin Holm", "Kestrel Freight", "Main", "john", []],
  ["Luis Prado", "Larch Dairy", "Main", "mary", ["contact"]],
  ["Mona Said", "Meridian Care", "Second", "john", ["contact", "qualify"]],
  ["Nils Berg", "Northgate Steel", "Second", "mike", ["disqualify"]],
  ["Olga Petrov", "Osprey Systems", "Second", "mark", []],
];
