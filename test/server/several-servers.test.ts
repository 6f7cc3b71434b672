import { expect, test } from "vitest";
import { MIGRATIONS } from "../../src/database/migrations/index.js";
import { start } from "../../src/server/start.js";
import { AccountsDocument, LogoutDocument, UpdateRoleDocument } from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { query } from "../support/database.js";
import { Fixtures, grants } from "../support/fixtures.js";
import { startProcess } from "../support/process.js";
import { expectEventsCross, startLogged, temporaryDatabase } from "./support.js";

test("two servers start together, and each obeys at once what the other changed", async () => {
  const env = { DATABASE_URL: await temporaryDatabase(), AMBIT_ADMIN_PASSWORD: undefined };
  const [a, b] = await Promise.all([startProcess(env), startProcess(env)]);
  const passwords = [...(a.output.stdout + b.output.stdout).matchAll(/^Password: (\S+)$/gm)];
  expect(passwords).toHaveLength(1);
  const counts = "select (select count(*)::int from migrations) as migrations, count(*)::int as users from users";
  expect(await query(env.DATABASE_URL, counts)).toEqual([{ migrations: MIGRATIONS.length, users: 1 }]);

  const adminOnA = await a.anonymous.login("admin", passwords[0][1]);
  const make = new Fixtures(adminOnA);
  await make.record("Account");
  const onA = await make.person(["Account VIEW ORGANIZATION"]);
  const onB = new Client(b.url, onA.token);
  const seenOnB = async () => (await onB.run(AccountsDocument)).accounts.totalCount;
  for (const [level, count] of [
    ["USER", 0],
    ["ORGANIZATION", 1],
    ["USER", 0],
  ]) {
    expect(await seenOnB()).not.toBe(count);
    await adminOnA.run(UpdateRoleDocument, { id: onA.roleId, input: { permissions: grants(`Account VIEW ${level}`) } });
    expect(await seenOnB()).toBe(count);
  }
  await onA.run(LogoutDocument);
  expect((await onB.fail(AccountsDocument)).code).toBe("UNAUTHENTICATED");

  await expectEventsCross(adminOnA, b.url);
});

test("an older server refuses a newer database", async () => {
  const { databaseUrl } = await startLogged();
  await query(databaseUrl, "insert into migrations (name) values ('ambit-9999-future')");
  await expect(start({ env: { PORT: "0", DATABASE_URL: databaseUrl } })).rejects.toThrow(
    /newer than this server: it has the migration ambit-9999-future/,
  );
});
