import { expect, it, onTestFinished } from "vitest";
import { type EntityDeclaration, migrationSql, startServer } from "../../../src/index.js";
import { AssignRecordDocument } from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { expectTrueCounts } from "../../support/counts.js";
import { createDatabase } from "../../support/database.js";
import { Fixtures, PASSWORD } from "../../support/fixtures.js";

const Visit: EntityDeclaration = {
  name: "Visit",
  plural: "visits",
  description: "A visit to a customer.",
  ownership: "USER",
  fields: { account: { type: "REFERENCE", target: "Account", required: true, description: "Who was visited." } },
};
const asChild = { ...Visit, parent: "account" };

it("makes a declared entity a child, with the records that it has, and lets it go again", async () => {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  const env = { DATABASE_URL: database.url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
  const migrations = [{ name: "visits", sql: await migrationSql({ entities: [Visit] }) }];
  async function serving<T>(entity: EntityDeclaration, work: (admin: Client, make: Fixtures) => Promise<T>) {
    const server = await startServer({ env, entities: [entity], migrations });
    const admin = await new Client(server.url).login("admin", PASSWORD);
    return work(admin, new Fixtures(admin)).finally(server.stop);
  }
  const owners = async (admin: Client) =>
    (await admin.run("{ visits { nodes { ownerId } } }")).visits.nodes.map(({ ownerId }) => ownerId);
  const addVisit = (admin: Client, id: string) =>
    admin.run(`mutation { createVisit(input: { accountId: "${id}" }) { id } }`);

  const { id, ann, bob } = await serving(Visit, async (admin, make) => {
    const [ann, bob] = [await make.user(), await make.user()];
    const id = await make.record("Account", { ownerId: ann });
    await addVisit(admin, id);
    return { id, ann, bob };
  });
  migrations.push({ name: "children", sql: await migrationSql({ entities: [asChild], migrations }) });
  expect(migrations[1].sql).toContain('alter column "account_id" set not null');
  await serving(asChild, async (admin) => {
    await addVisit(admin, id);
    expect(await owners(admin)).toEqual([ann, ann]);
    await admin.run(AssignRecordDocument, { id, ownerId: bob });
    expect(await owners(admin)).toEqual([bob, bob]);
  });
  await serving(Visit, async (admin) => {
    await admin.run(AssignRecordDocument, { id, ownerId: ann });
    expect(await owners(admin)).toEqual([bob, bob]);
  });
  await expectTrueCounts(database.url);
});

it.each<[Partial<EntityDeclaration>, RegExp]>([
  [{ parent: "customer" }, /Visit: its parent must name a required REFERENCE/],
  [{ ownership: "ORGANIZATION" }, /whose ownership is USER/],
])("refuses a declaration with %j", async (change, message) => {
  await expect(startServer({ env: {}, entities: [{ ...asChild, ...change }] })).rejects.toThrow(message);
});
