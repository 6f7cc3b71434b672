import type { Queryable } from "../src/database/database.js";
import { sql } from "../src/database/sql.js";
import { Organization } from "../src/features/directory/entities/organization.js";
import { Role } from "../src/features/directory/entities/role.js";
import { User } from "../src/features/directory/entities/user.js";
import { createRole } from "../src/features/directory/roles.js";
import { storePassword } from "../src/features/directory/passwords.js";
import { Catalog } from "../src/records/entities/catalog.js";
import { newId } from "../src/records/ids.js";
import { lockDirectory, type Records, type Work } from "../src/records/records.js";
import { loadViewer } from "../src/records/viewer/load-viewer.js";
import type { Principal } from "../src/records/viewer/viewer.js";
import { Writer } from "../src/records/writes/writer.js";
import { createWorkflow } from "../src/features/workflows/definitions.js";
import { SALES_MANAGER, SALES_REP } from "./roles.js";
import { LEAD_QUALIFICATION, OPPORTUNITY_SALES } from "./workflows.js";

export interface Seeding {
  admin: Principal;
  salesManagerRoleId: string;
  salesRepRoleId: string;
  /** Runs `work` as that user, with the rights that the seeding has given them so far. */
  as: <T>(principal: Principal, work: Work<T>) => Promise<T>;
}

export const isSeeded = async (db: Queryable): Promise<boolean> =>
  (await db.query(sql`select from users limit 1`)).length > 0;

/** Fills an empty database in one transaction, and tells whether it did. */
export function seedFirstStart(
  records: Records,
  adminPassword: string,
  seedMore?: (seeding: Seeding) => Promise<void>,
): Promise<boolean> {
  return records.database.transaction(async (db) => {
    if (await isSeeded(db)) return false;
    await lockDirectory(db);
    if (await isSeeded(db)) return false;
    const as: Seeding["as"] = async (principal, work) => {
      const viewer = await loadViewer(db, principal, await Catalog.load(db, records.declared));
      if (!viewer) throw new Error("A seed acts as someone who cannot log in there.");
      return Writer.run(records.open(viewer, db), work);
    };
    const admin = await createAdministrator(db, adminPassword);
    for (const workflow of [LEAD_QUALIFICATION, OPPORTUNITY_SALES]) {
      await as(admin, (writer) => createWorkflow(writer, workflow));
    }
    const salesManagerRoleId = await as(admin, (writer) => createRole(writer, SALES_MANAGER));
    const salesRepRoleId = await as(admin, (writer) => createRole(writer, SALES_REP));
    await seedMore?.({ admin, salesManagerRoleId, salesRepRoleId, as });
    return true;
  });
}

/** These are the only records that are written without an access check, because no user exists yet to write them. */
async function createAdministrator(db: Queryable, password: string): Promise<Principal> {
  const [organizationId, userId, roleId] = [newId(Organization.tag), newId(User.tag), newId(Role.tag)];
  await db.query(sql`
    insert into organizations (id, name, is_global, enabled, locale, time_zone)
    values (${organizationId}, 'Main', false, true, 'en-US', 'UTC')`);
  await db.query(sql`
    insert into users (id, organization_id, username, enabled) values (${userId}, ${organizationId}, 'admin', true)`);
  await db.query(sql`
    insert into roles (id, name, description) values (${roleId}, 'Administrator', 'Holds everything, everywhere.')`);
  await db.query(sql`insert into role_grants (role_id, is_administrator) values (${roleId}, true)`);
  await db.query(sql`insert into memberships (user_id, organization_id) values (${userId}, ${organizationId})`);
  await db.query(sql`insert into user_roles (user_id, role_id) values (${userId}, ${roleId})`);
  await storePassword(db, userId, password, "AMBIT_ADMIN_PASSWORD");
  return { userId, organizationId };
}
