import { cp, mkdir, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { Client } from "../../support/client.js";
import { createDatabase } from "../../support/database.js";
import { PASSWORD } from "../../support/fixtures.js";
import { run, serve } from "../../support/programs.js";
import { type Build, BUILD_TIME_MS, buildRelease, RELEASES, TODAY } from "../../support/releases.js";

const CREATE = `mutation ($subject: String!) { createTicket(input: { subject: $subject }) { id } }`;
const LIST = `{ tickets(search: "help", orderBy: { field: SUBJECT }) { nodes { id subject priority createdAt ownerName } } }`;

describe.each(RELEASES)("the example of own entities from release $version, unchanged", (entry) => {
  let release: Build, project: string;

  async function install(build: Build) {
    const link = join(project, "node_modules/ambit");
    await rm(link, { force: true });
    await symlink(build.folder, link);
  }

  async function startOn(build: Build, databaseUrl: string) {
    await install(build);
    const env = { DATABASE_URL: databaseUrl, AMBIT_ADMIN_PASSWORD: PASSWORD, AMBIT_LOG_LEVEL: "error" };
    const { url, stop } = await serve(project, process.execPath, ["server.js"], env);
    onTestFinished(async () => void (await stop()));
    return { admin: await new Client(url).login("admin", PASSWORD), stop };
  }

  async function emptyDatabase() {
    const { url, drop } = await createDatabase();
    onTestFinished(async () => void (await drop()));
    return url;
  }

  beforeAll(async () => {
    release = await buildRelease(entry);
    project = await mkdtemp(join(tmpdir(), "ambit-adopter-"));
    await cp(join(release.folder, "docs/examples/own-entities"), project, { recursive: true });
    await writeFile(join(project, "package.json"), '{ "type": "module" }');
    await mkdir(join(project, "node_modules"));
    // Compiled against today's types, which are part of the promise.
    await install(TODAY);
    const tsc = [resolve("node_modules/typescript/bin/tsc"), "--strict", "--skipLibCheck", "--module", "nodenext"];
    const types = ["--typeRoots", resolve("node_modules/@types"), "--types", "node"];
    await run(project, process.execPath, [...tsc, ...types, "server.ts"]);
  }, BUILD_TIME_MS);

  afterAll(() => project && rm(project, { recursive: true, force: true }));

  it("needs no new migration", async () => {
    await install(TODAY);
    expect((await run(project, process.execPath, ["server.js", "--next-migration"])).trim()).toBe("");
  });

  it("runs on a fresh database", async () => {
    const { admin } = await startOn(TODAY, await emptyDatabase());
    await admin.run(CREATE, { subject: "Help" });
    expect(await admin.run(LIST)).toMatchObject({ tickets: { nodes: [{ subject: "Help", priority: "low" }] } });
  });

  it("runs on the database that the release left", async () => {
    const databaseUrl = await emptyDatabase();
    const old = await startOn(release, databaseUrl);
    await old.admin.run(CREATE, { subject: "Help" });
    const stored = await old.admin.run(LIST);
    await old.stop();

    const { admin } = await startOn(TODAY, databaseUrl);
    expect(await admin.run(LIST)).toEqual(stored);
    await admin.run(CREATE, { subject: "More help" });
    expect(await admin.run(LIST)).toMatchObject({
      tickets: { nodes: [{ subject: "Help" }, { subject: "More help" }] },
    });
  });
});
