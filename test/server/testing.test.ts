import { expect, inject, it, onTestFinished, vi } from "vitest";
import { startTestServer } from "../../src/testing.js";
import { AccountsDocument } from "../generated/graphql.js";
import { query } from "../support/database.js";

it("gives a client as any user, on a database of its own that it then removes", async () => {
  const postgres = inject("postgresUrl");
  vi.stubEnv("TEST_DATABASE_URL", postgres);
  vi.stubEnv("DATABASE_URL", "not to be read");
  const databases = async () =>
    (await query(postgres, "select from pg_database where datname ~ '^ambit_test_'")).length;
  const before = await databases();
  const server = await startTestServer();
  onTestFinished(server.stop);
  expect(await databases()).toBe(before + 1);

  const permissions = { Account: { VIEW: "USER", CREATE: "USER" }, "Account.phone": { VIEW: "NONE" } } as const;
  const ann = await server.createUser("ann", { permissions, capabilities: ["VIEW_AUDIT"] });
  await server.admin.run(
    `mutation { createAccount(input: { name: "Hers", phone: "1", ownerId: "${ann.userId}" }) { id } }`,
  );
  await server.admin.run('mutation { createAccount(input: { name: "Not hers" }) { id } }');
  expect(await (await server.as("Ann")).run("{ accounts { nodes { name phone } } viewer { capabilities } }")).toEqual({
    accounts: { nodes: [{ name: "Hers", phone: null }] },
    viewer: { capabilities: ["VIEW_AUDIT"] },
  });
  expect(await server.anonymous.fail(AccountsDocument)).toMatchObject({ code: "UNAUTHENTICATED" });
  await expect(ann.run("{ nothing }")).rejects.toThrow("The operation failed");
  await expect(ann.fail(AccountsDocument)).rejects.toThrow("should have failed");
  await expect(server.as("nobody")).rejects.toThrow("no user nobody");

  await server.stop();
  expect(await databases()).toBe(before);
});
