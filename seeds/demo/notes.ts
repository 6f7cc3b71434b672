import { createEntity } from "../../src/features/custom-entities/definitions.js";
import { updateRole } from "../../src/features/directory/roles.js";
import { writeEntities } from "../../src/features/entity-manager/index.js";
import type { Seeding } from "../first-start.js";
import { permissions, SALES_MANAGER, SALES_REP } from "../roles.js";
import { DEMO_ROLES } from "./cast.js";
import { CUSTOMERS } from "./customers.js";
import type { Ids } from "./directory.js";

/** Every role may view all notes by its own level, so what each person sees of them follows from the accounts alone. */
const ROLES = [
  ["Sales Manager", SALES_MANAGER, { VIEW: "ORGANIZATION", CREATE: "DIVISION", EDIT: "DIVISION", DELETE: "DIVISION" }],
  ["Sales Rep", SALES_REP, { VIEW: "ORGANIZATION", CREATE: "USER", EDIT: "USER" }],
  ["Trainee", DEMO_ROLES.Trainee, { VIEW: "ORGANIZATION", CREATE: "USER" }],
  ["Analyst", DEMO_ROLES.Analyst, { VIEW: "ORGANIZATION" }],
  ["Group Auditor", DEMO_ROLES["Group Auditor"], { VIEW: "GLOBAL" }],
] as const;

export async function seedNotes({ admin, as }: Seeding, ids: Ids): Promise<void> {
  await as(admin, (writer) =>
    createEntity(writer, {
      name: "Note",
      description: "A note on an account. It is a child, and so is as private as its account.",
      ownershipType: "USER",
      parent: "account",
      fields: [
        { name: "subject", type: "STRING", required: true },
        { name: "text", type: "TEXT" },
        { name: "account", type: "REFERENCE", target: "Account", required: true, connection: "notes" },
      ],
    }),
  );
  await as(admin, async (writer) => {
    for (const [name, role, levels] of ROLES) {
      await updateRole(writer, ids.of(name), { permissions: [...role.permissions, ...permissions(["Note"], levels)] });
    }
    await writeEntities(writer, (em) => {
      for (const [name, , , , , [contact]] of CUSTOMERS) {
        em.create(em.entityClass("Note"), {
          subject: `First call with ${name}`,
          text: `${contact ?? "The buyer"} asked for a quote before the end of the quarter.`,
          account: ids.of(name),
        });
      }
    });
  });
}
