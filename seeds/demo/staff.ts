import { BusinessUnit } from "../../src/features/directory/entities/business-unit.js";
import { createOrganization } from "../../src/features/directory/organizations.js";
import { createUser } from "../../src/features/directory/users.js";
import { createRecord } from "../../src/records/writes/create.js";
import type { Writer } from "../../src/records/writes/writer.js";
import type { RoleName } from "./cast.js";
import type { Ids } from "./directory.js";

// The company around the worked example. None of these people is in the example's units or reaches its accounts.

export type Region = "Main" | "Americas";

/** Parents come first. */
const UNITS: [name: string, place: Region, parent?: string][] = [
  ["Field Sales", "Main", "Main Unit"],
  ["North", "Main", "Field Sales"],
  ["South", "Main", "Field Sales"],
  ["Inside Sales", "Main", "Main Unit"],
  ["Partners", "Main"],
  ["Americas Sales", "Americas"],
  ["United States", "Americas", "Americas Sales"],
  ["Boston", "Americas", "United States"],
  ["Chicago", "Americas", "United States"],
  ["Seattle", "Americas", "United States"],
  ["Canada", "Americas", "Americas Sales"],
  ["Latin America", "Americas", "Americas Sales"],
];

export const STAFF: [username: string, fullName: string, role: RoleName, place: Region, unit: string][] = [
  ["nadia", "Nadia Haddad", "Sales Manager", "Main", "Field Sales"],
  ["oskar", "Oskar Lind", "Sales Rep", "Main", "North"],
  ["paula", "Paula Ferreira", "Sales Rep", "Main", "South"],
  ["quentin", "Quentin Roy", "Sales Rep", "Main", "Inside Sales"],
  ["sunita", "Sunita Rao", "Sales Rep", "Main", "Partners"],
  ["teresa", "Teresa Vance", "Sales Manager", "Americas", "Americas Sales"],
  ["umar", "Umar Farouk", "Sales Manager", "Americas", "United States"],
  ["vera", "Vera Kowalski", "Sales Rep", "Americas", "Boston"],
  ["wesley", "Wesley Tan", "Sales Rep", "Americas", "Chicago"],
  ["yuki", "Yuki Sato", "Sales Rep", "Americas", "Seattle"],
  ["zoe", "Zoé Tremblay", "Sales Rep", "Americas", "Canada"],
  ["ximena", "Ximena Duarte", "Sales Rep", "Americas", "Latin America"],
];

/** They have no passwords, so an administrator can try a password link on them, or view as them. */
export async function seedStaff(writer: Writer, ids: Ids): Promise<void> {
  ids.set("Americas", await createOrganization(writer, { name: "Americas", timeZone: "America/New_York" }));
  for (const [name, place, parent] of UNITS) {
    const input = { name, organizationId: ids.of(place), ownerId: parent && ids.of(parent) };
    ids.set(name, await createRecord(writer, BusinessUnit, input));
  }
  for (const [username, fullName, role, place, unit] of STAFF) {
    const id = await createUser(writer, {
      username,
      fullName,
      email: `${username}@example.com`,
      organizationId: ids.of(place),
      ownerId: ids.of(unit),
      businessUnitIds: [ids.of(unit)],
      roleIds: [ids.of(role)],
    });
    ids.set(username, id);
  }
}
