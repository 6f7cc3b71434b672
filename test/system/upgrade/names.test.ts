import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Client } from "../../support/client.js";
import { createDatabase } from "../../support/database.js";
import { PASSWORD } from "../../support/fixtures.js";
import { BUILD_TIME_MS, buildRelease, TODAY } from "../../support/releases.js";

// Operations here are text, since they are written against the first release or use names that a clash has changed.

const NAMES = ["Team", "SharingRule"];
const THEIRS = `{ ${NAMES.map(
  (name) =>
    `${name}: customRecords(entity: "${name}", filter: { fields: [{ name: "externalId", eq: 7 }] }) { nodes { id entity values } }`,
).join(" ")} }`;

describe("custom entities from the first release whose names Ambit has come to use", () => {
  let database, server, admin: Client, ann: Client, before;

  beforeAll(async () => {
    database = await createDatabase();
    const env = { DATABASE_URL: database.url };
    server = await (await buildRelease()).serve(env);
    admin = await server.admin();
    for (const name of NAMES) {
      await admin.run(`mutation {
        createEntity(input: { name: "${name}", ownershipType: USER, fields: [
          { name: "name", type: STRING }, { name: "externalId", type: INTEGER }
        ] }) { entity { name } }
      }`);
      await admin.run(
        `mutation { createCustomRecord(input: { entity: "${name}", values: { externalId: 7 } }) { id } }`,
      );
    }
    const permissions = NAMES.flatMap((entity) =>
      ["VIEW", "CREATE"].map((action) => `{ entity: "${entity}", action: ${action}, level: GLOBAL }`),
    );
    const { createRole } = await admin.run(
      `mutation { createRole(input: { name: "Coach", permissions: [${permissions.join()}] }) { id } }`,
    );
    await admin.run(`mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }`, {
      input: { username: "ann", password: PASSWORD, roleIds: [createRole.id] },
    });
    ann = await admin.login("ann", PASSWORD);
    before = await ann.run(THEIRS);
    await server.stop();
    server = await TODAY.serve(env);
    [admin, ann] = [admin, ann].map(({ token }) => new Client(server.url, token));
  }, BUILD_TIME_MS);

  afterAll(async () => {
    await server?.stop();
    await database?.drop();
  });

  it("keep their names, data and roles", async () => {
    for (const name of NAMES) expect(before[name].nodes).toMatchObject([{ entity: name, values: { externalId: 7 } }]);
    expect(await ann.run(THEIRS)).toEqual(before);
  });

  it("leave the built-in teams working, and closed to those roles", async () => {
    const create = `mutation { createTeam(input: { name: "Deal" }) { team { entity } } }`;
    expect(await admin.run(create)).toEqual({ createTeam: { team: { entity: "AmbitTeam" } } });
    expect(await ann.fail(create)).toMatchObject({ code: "FORBIDDEN" });
    expect(await ann.run(`{ teams { totalCount } }`)).toEqual({ teams: { totalCount: 0 } });
  });
});
