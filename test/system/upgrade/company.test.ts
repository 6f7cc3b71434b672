import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSchema, findBreakingChanges, type GraphQLSchema } from "graphql";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Client } from "../../support/client.js";
import { type Build, BUILD_TIME_MS, buildRelease, RELEASES, TODAY } from "../../support/releases.js";
import { askEverything, withoutNewNames } from "./answers.js";
import { type Company, storeCompany } from "./company.js";

const schemaOf = async ({ folder }: Build) =>
  buildSchema(await readFile(join(folder, "schema/schema.graphql"), "utf8"));

describe.each(RELEASES)("a company that release $version stored", (entry) => {
  let release: Build, schema: GraphQLSchema, folder: string, company: Company, admin: Client;
  let server: Awaited<ReturnType<Build["serve"]>>;
  let before: Awaited<ReturnType<typeof observe>>, after: typeof before, entities: unknown;

  async function observe() {
    admin = new Client(server.url, company.tokens.admin);
    return askEverything(server.url, schema, company);
  }
  const printed = async () => ({
    csv: await release.command(admin, "export", "Account"),
    roles: await release.command(admin, "roles", "export"),
  });
  let printedBefore: Awaited<ReturnType<typeof printed>>;

  beforeAll(async () => {
    release = await buildRelease(entry);
    schema = await schemaOf(release);
    folder = await mkdtemp(join(tmpdir(), "ambit-upgrade-"));
    server = await release.serve({ AMBIT_DATA_DIR: folder }, ["--demo"]);
    company = await storeCompany(await server.admin());
    admin = new Client(server.url, company.tokens.admin);
    ({ entities } = await admin.run(`{ entities { name fields { name } } }`));
    // First, since an export is written to the history.
    printedBefore = await printed();
    before = await observe();
    await server.stop();
    server = await TODAY.serve({ AMBIT_DATA_DIR: join(folder, "demo") });
    after = await observe();
  }, BUILD_TIME_MS);

  afterAll(async () => {
    await server?.stop();
    if (folder) await rm(folder, { recursive: true, force: true });
  });

  it("finds no breaking change in the schema", async () => {
    expect(findBreakingChanges(schema, await schemaOf(TODAY))).toEqual([]);
  });

  it("gives the same answers to the same tokens, key and cursor", () => {
    const comparable = (answer: unknown) => withoutNewNames(answer, schema, entities);
    for (const [question, answer] of Object.entries(before)) {
      // Two equal refusals, or two empty lists, would show nothing.
      if (question.startsWith("admin:")) {
        expect(answer.errors, question).toEqual([]);
        expect(JSON.stringify(answer.data), question).not.toMatch(/"(edges|nodes)":\[\]/);
      }
      expect(answer.errors, question).not.toContain("UNAUTHENTICATED");
      expect.soft(comparable(after[question]), question).toEqual(comparable(answer));
    }
  });

  it("keeps its passwords, and a login that had ended stays ended", async () => {
    const viewer = `{ viewer { user { username } } }`;
    expect(await (await server.admin()).run(viewer)).toEqual({ viewer: { user: { username: "admin" } } });
    expect(await new Client(server.url, company.endedToken).fail(viewer)).toMatchObject({ code: "UNAUTHENTICATED" });
  });

  it("is served to the release's command line, which applies the release's roles file", async () => {
    // An export has gained a last column, which is empty here.
    const { csv: exported, ...rest } = await printed();
    expect({ ...rest, csv: exported.replace(/,(externalId)?\r\n/g, "\r\n") }).toEqual(printedBefore);
    const [roles, csv] = [join(folder, "roles.yaml"), join(folder, "accounts.csv")];
    await writeFile(roles, printedBefore.roles);
    for (const build of [release, TODAY]) {
      expect(await build.command(admin, "roles", "apply", roles)).toContain("No changes");
    }
    await writeFile(roles, printedBefore.roles.replace("Works on their own records only.", "Is new here."));
    expect(await release.command(admin, "roles", "diff", roles)).toContain("1 to change");
    expect(await release.command(admin, "roles", "apply", roles)).toContain("1 changed");
    expect(await release.command(admin, "roles", "show", "Trainee")).toContain("Account");
    expect(await release.command(admin, "explain", company.accountId, "--user", "john")).toMatch(/shared/i);

    await writeFile(csv, `ambitId,name\n${company.accountId},Renamed\n,Imported\n`);
    await release.command(admin, "import", "Account", csv);
    const found = await admin.run(
      `{ accounts(filter: { name: { in: ["Imported", "Renamed"] } }, orderBy: { field: NAME }) { nodes { id name } } }`,
    );
    expect(found).toMatchObject({
      accounts: { nodes: [{ name: "Imported" }, { id: company.accountId, name: "Renamed" }] },
    });
  });

  it("can go on writing to its custom entity", async () => {
    await admin.run(`mutation {
      addEntityField(entity: "Visit", input: { name: "room", type: STRING }) { entity { name } }
    }`);
    await admin.run(
      `mutation { createCustomRecord(input: { entity: "Visit", values: { name: "Review", room: "Atrium" } }) { id } }`,
    );
    expect(await admin.run(`{ customRecords(entity: "Visit", search: "review") { nodes { values } } }`)).toMatchObject({
      customRecords: { nodes: [{ values: { room: "Atrium" } }] },
    });
  });
});
