import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { chooseAccount } from "../../src/database/embedded/account.js";
import { AccountsDocument, CreateAccountDocument } from "../generated/graphql.js";
import { connect as subscriber } from "../features/subscriptions/support.js";
import { startLogged } from "../server/support.js";
import { query } from "../support/database.js";
import { eventually, unusedPort } from "../support/process.js";
import { program, run, useDebianPostgres } from "./debian-postgres.js";
import { movableAddress } from "./movable-address.js";

const postgres = useDebianPostgres();

async function serveThroughAddress() {
  const { name, url } = await postgres.createDatabase();
  const address = await movableAddress(postgres.port);
  const server = await startLogged({ DATABASE_URL: postgres.urlOf(name, address.port) });
  const health = async () => (await fetch(`${server.url}/health`)).status;
  return { ...server, name, directUrl: url, address, health };
}

const input = { name: "A" };

test("is UNAVAILABLE on a standby, and finds the primary again, live updates too", async () => {
  const { admin, name, directUrl, address, health } = await serveThroughAddress();
  const watch = await subscriber(admin).watch("Account");
  const backup = ["-d", postgres.superuserUrl(), "-D", "standby", "-R", "--checkpoint=fast", "--no-sync"];
  await run(program("pg_basebackup"), backup, { ...(await chooseAccount()), cwd: postgres.folder });
  const port = await unusedPort();
  const args = ["-D", "standby", "-F", "-h", "127.0.0.1", "-p", `${port}`, "-k", postgres.folder];
  await postgres.serve(program("postgres"), args, postgres.urlOf(name, port));

  address.target = port;
  await query(
    directUrl,
    "select pg_terminate_backend(pid, 5000) from pg_stat_activity where application_name ^@ 'ambit'",
  );
  expect((await admin.fail(CreateAccountDocument, { input })).code).toBe("UNAVAILABLE");
  expect((await admin.fail(AccountsDocument)).code).toBe("UNAVAILABLE");
  expect(await health()).toBe(503);

  address.target = postgres.port;
  expect(await health()).toBe(200);
  expect(await watch.take()).toMatchObject([{ kind: "SYNC" }]);
  await admin.run(CreateAccountDocument, { input });
  expect(await watch.take()).toMatchObject([{ kind: "ADDED" }]);
});

test.each(["a write", "/health"])("leaves every open connection once %s finds its node read-only", async (finder) => {
  const { admin, directUrl, health } = await serveThroughAddress();
  const setReadOnly = async (value: string) => {
    await appendFile(join(postgres.folder, "data", "postgresql.conf"), `default_transaction_read_only = ${value}\n`);
    await query(postgres.superuserUrl(), "select pg_reload_conf()");
    await eventually(async () =>
      expect(await query(directUrl, "show transaction_read_only")).toEqual([{ transaction_read_only: value }]),
    );
  };
  onTestFinished(() => setReadOnly("off"));
  await Promise.all(Array.from({ length: 8 }, () => admin.run(CreateAccountDocument, { input })));
  await setReadOnly("on");
  if (finder === "/health") expect(await health()).toBe(503);
  else expect((await admin.fail(CreateAccountDocument, { input })).code).toBe("UNAVAILABLE");
  expect((await admin.fail(AccountsDocument)).code).toBe("UNAVAILABLE");
  await setReadOnly("off");
  await admin.run(CreateAccountDocument, { input });
  expect(await health()).toBe(200);
});
