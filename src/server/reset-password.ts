import { Database, type Queryable } from "../database/database.js";
import { sql } from "../database/sql.js";
import { endLogins, generatePassword, storePassword } from "../features/directory/passwords.js";
import { lockDirectory } from "../records/records.js";
import { writeHistory } from "../records/writes/history.js";
import { type Environment, readConfig } from "./config.js";
import { checkDatabase, joinDatabase } from "./databases.js";

/** Gives what to tell the operator. */
export async function resetPassword(environment: Environment, username: string, demo: boolean): Promise<string> {
  const config = readConfig(environment);
  if (!demo) await checkDatabase(config);
  const server = await joinDatabase(config, demo);
  const database = new Database({ url: server.directUrl });
  try {
    return await database.transaction((db) => reset(db, username));
  } finally {
    await database.close();
    await server.stop();
  }
}

async function reset(db: Queryable, username: string): Promise<string> {
  const isSetUp = (await db.query(sql`select where to_regclass('passwords') is not null`)).length > 0;
  if (!isSetUp) throw new Error("This database has no users yet. `ambit serve` creates the first.");
  // Otherwise a password link that is being made at this moment would outlast the reset.
  await lockDirectory(db);
  const [user] = await db.query<{ id: string; canLogIn: boolean }>(sql`
    select u.id, u.enabled and exists (
      select from memberships m join organizations o on o.id = m.organization_id
      where m.user_id = u.id and o.enabled) as "canLogIn"
    from users u where lower(u.username) = lower(${username})`);
  if (!user) throw new Error(`There is no user named ${JSON.stringify(username)}.`);
  if (!user.canLogIn) {
    throw new Error("That user is disabled, or in no enabled organization. Reset the password of an administrator.");
  }
  const password = generatePassword();
  await storePassword(db, user.id, password, "password");
  await endLogins(db, user.id);
  await writeHistory(db, null, [{ kind: "PASSWORD_CHANGED", entity: "User", recordId: user.id }]);
  return `Ended the user's logins, and set a new password. This is shown only once.\nPassword: ${password}`;
}
