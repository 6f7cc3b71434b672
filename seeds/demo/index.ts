import { updateUser } from "../../src/features/directory/users.js";
import { createRule } from "../../src/features/sharing-rules/rules.js";
import type { Seeding } from "../first-start.js";
import { LEAD_QUALIFICATION } from "../workflows.js";
import { PEOPLE } from "./cast.js";
import { seedDirectory } from "./directory.js";
import { seedNotes } from "./notes.js";
import { seedPipeline } from "./pipeline.js";
import { seedRecords } from "./records.js";
import { seedStaff } from "./staff.js";

export const DEMO_PASSWORD = "ambit-demo";

export async function seedDemo(seeding: Seeding): Promise<void> {
  const ids = await seedDirectory(seeding, DEMO_PASSWORD);
  await seeding.as(seeding.admin, async (writer) => {
    await seedRecords(writer, ids);
    // The rule is on leads, so that the worked example's accounts stay as they are.
    await createRule(writer, {
      name: "Qualified leads",
      entity: "Lead",
      organizationId: ids.of("Second"),
      filter: { workflowStep: { workflow: LEAD_QUALIFICATION.name, in: ["qualified"] } },
      granteeId: ids.of("mark"),
    });
    for (const { username, places } of PEOPLE) {
      await updateUser(writer, ids.of(username), { organizationIds: places.map((place) => ids.of(place)) });
    }
  });
  await seedNotes(seeding, ids);
  await seeding.as(seeding.admin, (writer) => seedStaff(writer, ids));
  await seeding.as(seeding.admin, (writer) => seedPipeline(writer, ids));
}

export function describeLogins(): string {
  const lines = PEOPLE.map(({ username, role, sees }) => `  ${username.padEnd(8)}${role.padEnd(15)}${sees}`);
  return [
    `Log in as any of these, with the password ${DEMO_PASSWORD}:`,
    ...lines,
    "  admin   Administrator  Everything (with AMBIT_ADMIN_PASSWORD, if that was set at the demo's first start)",
  ].join("\n");
}
