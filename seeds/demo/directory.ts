import { createEntity } from "../../src/features/custom-entities/definitions.js";
import { BusinessUnit } from "../../src/features/directory/entities/business-unit.js";
import { createOrganization } from "../../src/features/directory/organizations.js";
import { createRole } from "../../src/features/directory/roles.js";
import { createUser } from "../../src/features/directory/users.js";
import { createRecord } from "../../src/records/writes/create.js";
import type { Seeding } from "../first-start.js";
import { DEMO_ROLES, ORGANIZATIONS, PEOPLE, UNITS } from "./cast.js";

/** The ids of what has been seeded, by name. */
export class Ids extends Map<string, string> {
  of(name: string): string {
    const id = this.get(name);
    if (id === undefined) throw new Error(`The demo has no ${name} yet.`);
    return id;
  }
}

/** At first everyone is also a member of Main, since Mike and Mark own records there from before they left. */
export async function seedDirectory(seeding: Seeding, password: string): Promise<Ids> {
  const { admin, as } = seeding;
  const ids = new Ids([
    ["Main", admin.organizationId],
    ["Sales Manager", seeding.salesManagerRoleId],
    ["Sales Rep", seeding.salesRepRoleId],
  ]);
  for (const input of ORGANIZATIONS)
    ids.set(input.name, await as(admin, (writer) => createOrganization(writer, input)));
  await as(admin, (writer) =>
    createEntity(writer, {
      name: "Contract",
      description: "A signed agreement. This entity was created at run time.",
      ownershipType: "USER",
      fields: [
        { name: "name", type: "STRING", required: true },
        { name: "value", type: "DECIMAL" },
        { name: "renewsOn", type: "DATE" },
        { name: "tier", type: "SELECT", options: ["standard", "premium"] },
        { name: "account", type: "REFERENCE", target: "Account" },
      ],
    }),
  );
  await as(admin, async (writer) => {
    for (const [name, role] of Object.entries(DEMO_ROLES)) ids.set(name, await createRole(writer, { name, ...role }));
    for (const { name, place, parent } of UNITS) {
      const input = { name, organizationId: ids.of(place), ownerId: parent && ids.of(parent) };
      ids.set(name, await createRecord(writer, BusinessUnit, input));
    }
    for (const { username, fullName, places, units, ownedBy, role } of PEOPLE) {
      const id = await createUser(writer, {
        username,
        fullName,
        password,
        email: `${username}@example.com`,
        organizationId: ids.of(places[0]),
        ownerId: ownedBy && ids.of(ownedBy),
        organizationIds: [...places, ...(ownedBy ? ["Main"] : [])].map((place) => ids.of(place)),
        businessUnitIds: units.map((unit) => ids.of(unit)),
        roleIds: [ids.of(role)],
      });
      ids.set(username, id);
    }
  });
  return ids;
}
