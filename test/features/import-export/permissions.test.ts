import { describe, expect, it } from "vitest";
import { CreateEntityDocument } from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { exportCsv, failed, importCsv, named, refused, requestExport, stored, TRANSFERS } from "./support.js";

const server = useServer();
const person = (lines, input = {}) => server.make.person(lines, input, TRANSFERS);

it("takes a token and the capability", async () => {
  const plain = await server.make.person(["Account VIEW,CREATE GLOBAL"]);
  expect(await importCsv(server.anonymous, "Account", "name\nx")).toEqual(failed(401, "UNAUTHENTICATED"));
  expect(await importCsv(plain, "Account", "name\nx")).toEqual(failed(403, "FORBIDDEN", /IMPORT_RECORDS/));
  expect((await requestExport(server.anonymous, "Account")).status).toBe(401);
  expect((await requestExport(plain, "Account")).status).toBe(403);
  expect(await importCsv(server.admin, "Role", "name\nx")).toEqual(failed(404, "NOT_FOUND", /Account/));
  expect((await requestExport(server.admin, "Nothing")).status).toBe(404);
});

describe("a row", () => {
  it("needs Create, and Create on the fields that it fills", async () => {
    const rep = await person(["Account VIEW,CREATE USER", "Account.phone CREATE NONE"]);
    expect(await importCsv(rep, "Lead", "name\nx")).toEqual(refused([2, null, /Create on Lead/]));
    expect(await importCsv(rep, "Account", ["name,phone,owner", "x,1,", `x,,${server.adminId}`, "x,,"])).toEqual(
      refused([2, "phone", /may not set/], [3, "owner", /does not reach/]),
    );
    expect(await importCsv(rep, "Account", "name,phone\nx,")).toMatchObject(stored(1));
    expect(
      await server.sql("select entity from history where kind = 'REFUSED' and actor_id = $1 order by at", [rep.id]),
    ).toEqual([{ entity: "Lead" }, { entity: "Account" }]);
  });

  it("needs Edit or Assign only for what it changes", async () => {
    const reader = await person(["Account VIEW ORGANIZATION", "User VIEW ORGANIZATION"]);
    const assigner = await person(["Account VIEW,ASSIGN ORGANIZATION"]);
    const id = await server.make.record("Account", { name: "Same" });
    const file = (name, owner) => `ambitId,name,owner\n${id},${name},${owner}`;
    expect(await importCsv(reader, "Account", file("Same", server.adminId))).toMatchObject(stored(0, 0));
    expect(await importCsv(reader, "Account", file("Other", "admin"))).toEqual(refused([2, null, /Edit/]));
    expect(await importCsv(reader, "Account", file("Same", reader.username))).toEqual(refused([2, null, /Assign/]));
    expect(await importCsv(assigner, "Account", file("Same", reader.username))).toMatchObject(stored(0, 1));
  });
});

describe("what is hidden", () => {
  it("answers as what does not exist", async () => {
    const rep = await person(["Account VIEW USER", "Contact VIEW,CREATE,EDIT USER"]);
    const answers = async (id: string) => [
      await importCsv(rep, "Contact", "lastName,account\nx,Secret"),
      await importCsv(rep, "Contact", "lastName,owner\nx,spy"),
      await importCsv(rep, "Account", `ambitId,name\n${id},x`),
      await importCsv(rep, "Contact", "lastName,account\nx,Mine"),
    ];
    const mine = await server.make.record("Account", { name: "Mine", ownerId: rep.id });
    const before = await answers(`${mine.slice(0, -12)}${"0".repeat(12)}`);
    expect(before.map(({ status }) => status)).toEqual([422, 422, 422, 200]);
    await server.make.user({ username: "spy" });
    await server.make.record("Account", { name: "Mine" });
    expect(await answers(await server.make.record("Account", { name: "Secret" }))).toEqual(before);
  });

  it("is no name to find a record or an owner by", async () => {
    const rep = await person([
      "Account VIEW ORGANIZATION",
      "Account.name VIEW NONE",
      "Contact VIEW,CREATE ORGANIZATION",
      "User VIEW ORGANIZATION",
      "User.email VIEW NONE",
    ]);
    const id = await server.make.record("Account", { name: "Veiled" });
    await server.make.user({ username: "vera", email: "vera@example.com" });
    expect(await importCsv(rep, "Contact", ["lastName,account,owner", "V,Veiled,", "V,,vera@example.com"])).toEqual(
      refused([2, "account", /no Account/], [3, "owner", /no User/]),
    );
    expect(await importCsv(rep, "Contact", `lastName,account,owner\nV,${id},vera`)).toMatchObject(stored(1));
    expect((await exportCsv(rep, "Contact", { search: "V" })).rows).toMatchObject([{ account: id }]);
  });

  it("refuses a right guess as it does a wrong one", async () => {
    const rep = await person([
      "Account VIEW,EDIT ORGANIZATION",
      "Account.phone VIEW NONE",
      "Account.industry VIEW NONE",
    ]);
    const industryId = await server.make.record("Industry", { name: "Guessed" });
    const id = await server.make.record("Account", { phone: "123", industryId });
    for (const [column, right] of Object.entries({ phone: "123", industry: "Guessed" })) {
      for (const guess of [right, "wrong"]) {
        expect(await importCsv(rep, "Account", `ambitId,${column}\n${id},${guess}`)).toEqual(
          refused([2, column, /may not change/]),
        );
      }
    }
  });

  it("refuses a right guess too where another row renames the guessed record", async () => {
    const fields = [
      { name: "name", type: "STRING" as const },
      { name: "parent", type: "REFERENCE" as const, target: "Topic" },
    ];
    await server.admin.run(CreateEntityDocument, { input: { name: "Topic", ownershipType: "USER", fields } });
    await importCsv(server.admin, "Topic", "name,parent\nright,\nwrong,\nchild,right");
    const rep = await person(["Topic VIEW,EDIT ORGANIZATION", "Topic.parent VIEW NONE"]);
    const ids = Object.fromEntries((await exportCsv(rep, "Topic")).rows.map((row) => [row.name, row.ambitId]));
    const file = (guess) => `ambitId,name,parent\n${ids[guess]},renamed,\n${ids.child},child,${guess}`;
    for (const guess of ["wrong", "right"]) {
      expect(await importCsv(rep, "Topic", file(guess), { dryRun: "true" })).toEqual(
        refused([3, "parent", /may not change/]),
      );
    }
    expect(await importCsv(server.admin, "Topic", file("right"))).toMatchObject(stored(0, 1));
  });

  it("is not cleared by an edited export, even if someone who sees it imports that", async () => {
    const rep = await person(["Account VIEW,EDIT USER", "Account.phone VIEW NONE"]);
    const industryId = await server.make.record("Industry", { name: "Kept" });
    await server.make.record("Account", { name: "Keep0", ownerId: rep.id, phone: "123", industryId });
    const { text, rows } = await exportCsv(rep, "Account");
    expect(rows).toMatchObject([{ phone: "", industry: "", ambitKeep: "phone industry" }]);
    for (const [client, name] of [
      [rep, "Keep1"],
      [server.admin, "Keep2"],
    ] as const) {
      expect(await importCsv(client, "Account", text.replace("Keep0", name))).toMatchObject(stored(0, 1));
      const after = await exportCsv(server.admin, "Account", named("Keep"));
      expect(after.rows).toMatchObject([{ name, phone: "123", industry: "Kept" }]);
    }
  });
});
