import { Migration } from "@mikro-orm/migrations";
import pg from "pg";
import { describe, expect, it } from "vitest";
import { reshapeTable } from "../../../src/features/custom-entities/tables.js";
import { compile } from "../../../src/database/sql.js";
import { Catalog } from "../../../src/records/entities/catalog.js";
import { defineEntity } from "../../../src/records/entities/define.js";
import { CreateEntityDocument, CustomRecordsDocument, UpdateUserSettingsDocument } from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { exportCsv, failed, fingerprint, importCsv, named, refused, stored } from "./support.js";

const Code = defineEntity({
  name: "Code",
  plural: "codes",
  description: "A name that stands once.",
  ownership: "NONE",
  fields: { name: { type: "STRING", unique: true, description: "The name." } },
});
class Codes extends Migration {
  override async up() {
    const query = async (statement) => {
      const { text, values } = compile(statement);
      this.addSql(text.replace(/\$(\d+)/g, (_, position) => pg.escapeLiteral(values[position - 1] as string)));
      return [];
    };
    await reshapeTable({ query }, Code.key, new Catalog([]), new Catalog([Code]));
  }
}
const server = useServer({ entities: [Code], migrations: [{ name: "codes", class: Codes }] });
const send = (entity, file, query?) => importCsv(server.admin, entity, file, query);
const rowsOf = async (entity, query?) => (await exportCsv(server.admin, entity, query)).rows;

describe("creating", () => {
  it("matches headers loosely, reports the others, and writes the history", async () => {
    const file = ["id;NAME;Annual Revenue;employees;Type", "7;A1;1.234,50;12;x", "8;A2;;;y"];
    expect(await send("Account", file)).toEqual({
      ...stored(2),
      ignoredColumns: ["id", "Type"],
      suggestions: [{ column: "id", field: "externalId" }],
    });
    const rows = await rowsOf("Account", named("A"));
    expect(rows).toMatchObject([
      { name: "A1", annualRevenue: "1234.50", employees: "12", organization: expect.stringMatching(/\w/) },
      { name: "A2", annualRevenue: "", employees: "" },
    ]);
    expect(
      await server.sql("select kind, actor_id, changes from history where record_id = $1", [rows[1].ambitId]),
    ).toEqual([
      { kind: "CREATED", actor_id: server.adminId, changes: { name: [null, "A2"], ownerId: [null, server.adminId] } },
    ]);
  });

  it("maps and skips columns", async () => {
    const query = { "map.company name": "name", "map.Name": "", "map.Tel": "Phone" };
    expect(await send("accounts", "Company_Name,Name,Tel\nB1,Ann,1", query)).toMatchObject(stored(1));
    expect(await rowsOf("Account", named("B"))).toMatchObject([{ name: "B1", phone: "1" }]);
  });

  it.each([
    [{ dryrun: "true" }, /no option "dryrun".*dryRun/],
    [{ dryRun: "yes" }, /true or false/],
    [{ "map.name": "title" }, /no field "title".*website/],
    [{ "map.nmae": "" }, /no column "nmae"/],
    [{ dateOrder: "DYM" }, /DMY/],
    [{ organizationId: "Main" }, /must be an id/],
  ])("refuses the options %j", async (query, message) => {
    expect(await send("Account", "name\nC1", query)).toEqual(failed(400, "BAD_USER_INPUT", message));
    expect(await rowsOf("Account", named("C"))).toEqual([]);
  });

  it("stores nothing if a row fails, or in a dry run", async () => {
    const before = await fingerprint(server);
    const good = ["name,employees", ...Array.from({ length: 1200 }, (_, index) => `D${index},1`)];
    expect(await send("Account", good, { dryRun: "true" })).toMatchObject(stored(1200));
    const errors = refused([1202, "employees", /at least 0/], [1203, null, /3 cells/], [1204, "name", /required/]);
    const bad = [...good, "D,-1", "D,1,2", ",1"];
    expect(await send("Account", bad)).toEqual(errors);
    expect(await send("Account", bad, { dryRun: "true" })).toEqual(errors);
    expect(await fingerprint(server)).toEqual(before);
  });

  it("lists the first 1,000 errors, and counts all", async () => {
    const lines = Array.from({ length: 2500 }, (_, index) => (index % 2 ? "E,many" : "E,-1"));
    const { errors, total } = await send("Account", ["name,employees", ...lines]);
    expect(total).toBe(2500);
    expect(errors.map(({ row }) => row)).toEqual(Array.from({ length: 1000 }, (_, index) => index + 2));
  });

  it("finds a unique name that stands twice, near or far", async () => {
    const others = Array.from({ length: 1100 }, (_, index) => `Trade ${index}`);
    expect(await send("Code", ["name", "Mining", "MINING", ...others, "mining"])).toEqual(
      refused([3, "name", /taken/], [1104, "name", /taken/]),
    );
  });

  it("names the option that settles an ambiguous column", async () => {
    const file = "last name,birthday\nF,01/02/1990";
    expect(await send("Contact", file)).toEqual(refused([2, "birthday", /dateOrder/]));
    expect(await send("Contact", file, { dateOrder: "DMY" })).toMatchObject(stored(1));
    expect(await rowsOf("Contact")).toMatchObject([{ birthday: "1990-02-01" }]);
  });

  it("sends no more statements for more rows of a batch", async () => {
    const statementsFor = async (count: number) => {
      const names = Array.from({ length: count }, (_, index) => `G${count}-${index}`);
      await send("Account", ["name", ...names]);
      server.statements.length = 0;
      const file = ["lastName,account,owner", ...names.map((name) => `x,${name},admin`)];
      expect(await send("Contact", file)).toMatchObject(stored(count));
      return server.statements.length;
    };
    expect(await statementsFor(300)).toBe(await statementsFor(3));
  });
});

describe("names", () => {
  it("finds references by name or id, as spelled before any other case", async () => {
    const [upper] = await Promise.all(["HAL", "Hal", "Hooli"].map((name) => server.make.record("Account", { name })));
    await server.make.record("Contact", { firstName: "Dick", lastName: "van Dyke" });
    const file = ["name,account,contact", "H1,Hal,Dick van Dyke", "H2,hooli,dick VAN dyke", `H3,${upper},`];
    expect(await send("Opportunity", file)).toMatchObject(stored(3));
    expect((await rowsOf("Opportunity", named("H"))).map(({ account, contact }) => [account, contact])).toEqual([
      ["Hal", "Dick van Dyke"],
      ["Hooli", "Dick van Dyke"],
      ["HAL", ""],
    ]);
    expect(await send("Opportunity", ["name,account,contact", "H4,hal,Dick"])).toMatchObject({
      errors: expect.arrayContaining(refused([2, "account", /ambiguous/], [2, "contact", /no Contact "Dick"/]).errors),
    });
  });

  it("finds owners by username, email, full name, unit name or id", async () => {
    const id = await server.make.user({ username: "ida", fullName: "Ida Lee", email: "ida@example.com" });
    await server.make.user({ fullName: "Ida Lee", enabled: false });
    const owners = ["IDA", "Ida@example.com", "Ida Lee", id];
    expect(await send("Lead", ["name,owner", ...owners.map((owner) => `I,${owner}`)])).toMatchObject(stored(4));
    expect(await rowsOf("Lead", { filter: { ownerId: { eq: id } } })).toHaveLength(4);
    await server.make.user({ fullName: "Ida Lee" });
    expect(await send("Lead", "name,Owner\nI,Ida Lee")).toEqual(refused([2, "Owner", /ambiguous.*username/]));
    await server.make.unit({ name: "Events" });
    expect(await send("Campaign", "name,owner\nI,events")).toMatchObject(stored(1));
  });

  it("looks in the row's organization", async () => {
    const organizationId = await server.make.organization({ name: "Abroad" });
    await server.make.record("Account", { name: "Jolt" });
    const abroad = await server.make.record("Account", { name: "Jolt", organizationId });
    expect(await send("Contact", "lastName,account\nJ,Jolt", { organizationId })).toMatchObject(stored(1));
    expect(await send("Contact", "lastName,account,organization\nJ,Jolt,Abroad\nJ,Jolt,")).toMatchObject(stored(2));
    expect(await rowsOf("Contact", { filter: { accountId: { eq: abroad } } })).toHaveLength(2);
    expect(await send("Account", `ambitId,organization\n${abroad},${server.mainId}`)).toEqual(
      refused([2, "organization", /stays/]),
    );
  });
});

describe("updating", () => {
  it("changes, clears and assigns, and counts only what changed", async () => {
    const make = (name) => server.make.record("Account", { name, phone: "1", website: "w", annualRevenue: "5.50" });
    const [changed, same, moved] = [await make("K1"), await make("K2"), await make("K3")];
    await server.make.user({ username: "kim" });
    const file = [
      "ambitId,name,phone,annualRevenue,owner",
      `${changed},K1b,,5.5,admin`,
      `${same},K2,1,5.5,admin`,
      `${moved},K3,1,5.5,kim`,
      ",K4,,,",
    ];
    expect(await send("Account", file)).toMatchObject(stored(1, 2));
    expect(await rowsOf("Account", named("K"))).toMatchObject([
      { name: "K1b", phone: "", website: "w" },
      { name: "K2", phone: "1" },
      { name: "K3", owner: "kim" },
      { name: "K4" },
    ]);
    const kinds = (id) => server.sql("select kind from history where record_id = $1 order by at offset 1", [id]);
    expect(await Promise.all([changed, same, moved].map(kinds))).toEqual([
      [{ kind: "UPDATED" }],
      [],
      [{ kind: "ASSIGNED" }],
    ]);
  });

  it("refuses an id that is unknown or stands twice, near or far", async () => {
    const id = await server.make.record("Account");
    const others = Array.from({ length: 1100 }, () => ",L");
    const file = ["ambitId,name", `${id},L`, `${id.toUpperCase()},L`, "17,L", ...others, `${id},L`];
    expect(await send("Account", file)).toEqual(
      refused([3, "ambitId", /earlier row/], [4, "ambitId", /no such Account/], [1105, "ambitId", /earlier row/]),
    );
  });

  it("lets no short row clear a value", async () => {
    const id = await server.make.record("Account", { phone: "1" });
    expect(await send("Account", `ambitId,name,phone\n${id},M`)).toEqual(refused([2, "phone", /ends before/]));
    expect(await send("Account", `ambitId,name,website\n${id},M`)).toMatchObject(stored(0, 1));
  });
});

describe("a custom entity", () => {
  const header = "name,parent,due,state";

  it("takes every type, in the viewer's time zone, and names rows further down", async () => {
    const fields = [
      { name: "name", type: "STRING" as const },
      { name: "parent", type: "REFERENCE" as const, target: "Task" },
      { name: "due", type: "DATETIME" as const },
      { name: "state", type: "SELECT" as const, options: ["Open", "Done"] },
    ];
    await server.admin.run(CreateEntityDocument, { input: { name: "Task", ownershipType: "USER", fields } });
    await server.admin.run(UpdateUserSettingsDocument, { id: server.adminId, input: { timeZone: "Asia/Tokyo" } });
    const file = [header, "c,b,2030-01-01 09:00,open", "b,a,2030-01-01T00:00:00.1234Z,", "a,,,"];
    expect(await send("Task", file)).toMatchObject(stored(3));
    const variables = { entity: "Task", orderBy: [{ field: "name" }] };
    const [a, b, c] = (await server.admin.run(CustomRecordsDocument, variables)).customRecords.nodes;
    expect(b.values).toMatchObject({ parent: a.id });
    expect(c.values).toEqual({ name: "c", parent: b.id, due: "2030-01-01T00:00:00.000Z", state: "Open" });
    expect(await send("Task", (await exportCsv(server.admin, "Task")).bytes)).toMatchObject(stored(0, 0));
  });

  it("finds a name ambiguous wherever its second row stands, and refuses a circle", async () => {
    const others = Array.from({ length: 1100 }, () => "filler,,,");
    expect(await send("Task", [header, "x,,,", "y,x,,", ...others, "x,,,"])).toEqual(
      refused([3, "parent", /ambiguous/]),
    );
    expect(await send("Task", [header, "p,q,,", "q,p,,"])).toEqual(
      refused([2, "parent", /circle/], [3, "parent", /circle/]),
    );
  });
});
