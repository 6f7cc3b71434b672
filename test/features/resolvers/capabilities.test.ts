import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Ctx, Query, Resolver } from "type-graphql";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { capabilitiesByName, offeredCapabilities } from "../../../src/access/capabilities.js";
import { type Context, Requires, SignedIn, startServer } from "../../../src/index.js";
import { ambit } from "../../support/cli.js";
import { Client } from "../../support/client.js";
import { temporaryFolder } from "../../support/process.js";
import { startTestServer, useServer } from "../../support/server.js";

@Resolver()
class Refunds {
  @Requires("REFUND")
  @Query(() => Boolean)
  refund() {
    return true;
  }

  @SignedIn()
  @Query(() => Boolean)
  mayRefund(@Ctx() { viewer }: Context) {
    return viewer.has("REFUND");
  }
}

const server = useServer({ capabilities: { REFUND: "Pay money back." }, resolvers: [Refunds] });
const REFUND = ["REFUND"] as never[];
const capabilitiesOf = async (client: Client, id: string) =>
  (await client.run(`{ role(id: "${id}") { capabilities } }`)).role.capabilities;

let holder: Awaited<ReturnType<typeof server.make.person>>;
beforeAll(async () => void (holder = await server.make.person([], {}, { capabilities: REFUND })));

it("is held through a role, and by administrators", async () => {
  const other = await server.make.person([]);
  expect(await holder.run("{ refund mayRefund viewer { capabilities } }")).toEqual({
    refund: true,
    mayRefund: true,
    viewer: { capabilities: ["REFUND"] },
  });
  expect((await server.admin.run("{ refund viewer { capabilities } }")).viewer.capabilities).toContain("REFUND");
  expect(await other.run("{ mayRefund }")).toEqual({ mayRefund: false });
  expect((await other.fail("{ refund }")).message).toBe("This takes the capability REFUND, which your roles lack.");
});

it("is handed out only by those who hold it", async () => {
  const rights = ["Role VIEW,CREATE GLOBAL"];
  const create = 'mutation { createRole(input: { name: "Refunder", capabilities: [REFUND] }) { id } }';
  expect((await (await server.make.person(rights)).fail(create)).message).toContain("hand out the capability REFUND:");
  const { createRole } = await (await server.make.person(rights, {}, { capabilities: REFUND })).run(create);
  expect(await capabilitiesOf(server.admin, createRole.id)).toEqual(["REFUND"]);
});

it("is exported to a roles file, and applied from one", async () => {
  const path = join(await temporaryFolder(), "roles.yaml");
  const roles = (...args: string[]) =>
    ambit(["roles", ...args], { AMBIT_URL: server.url, AMBIT_TOKEN: server.admin.token });
  const { stdout: exported } = await roles("export");
  expect(exported).toContain("- REFUND");
  await writeFile(path, `${exported}\n  Cashier:\n    capabilities: [REFUND]\n`);
  expect(await roles("apply", path)).toMatchObject({ status: 0, stderr: "" });
  const { roles: found } = await server.admin.run('{ roles(search: "Cashier") { nodes { capabilities } } }');
  expect(found.nodes).toEqual([{ capabilities: ["REFUND"] }]);
});

it("is unseen while it is not declared, and outlives changes to its role", async () => {
  const without = await startTestServer({ env: { DATABASE_URL: server.databaseUrl } });
  onTestFinished(() => without.stop());
  expect(await new Client(without.url, holder.token).run("{ viewer { capabilities } }")).toEqual({
    viewer: { capabilities: [] },
  });
  await without.admin.run(
    `mutation { updateRole(id: "${holder.roleId}", input: { capabilities: [VIEW_AUDIT] }) { id } }`,
  );
  expect(await capabilitiesOf(without.admin, holder.roleId)).toEqual(["VIEW_AUDIT"]);
  expect(await capabilitiesOf(server.admin, holder.roleId)).toEqual(["VIEW_AUDIT", "REFUND"]);
});

it("keeps its name when Ambit gains one like it, and its holders do not gain Ambit's", () => {
  const byName = capabilitiesByName([...offeredCapabilities({ FLY: "Mine." }), "FLY" as never]);
  expect([byName.get("FLY"), byName.get("AMBIT_FLY")]).toEqual(["own:FLY", "FLY"]);
});

it.each([
  ["VIEW_AUDIT", /is Ambit's/],
  ["refund", /needs a name such as/],
])("cannot be called %s", async (name, message) => {
  await expect(startServer({ env: {}, capabilities: { [name]: "" } })).rejects.toThrow(message);
});
