import { describe, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { exportCsv, failed, fingerprint, importCsv, importSample, refused, stored, TRANSFERS } from "./support.js";

const server = useServer();
const auto = { auto: "true" };
const send = (entity: string, lines: string[], query = {}) => importCsv(server.admin, entity, lines, query);
const sample = (name: string, query = {}) => importSample(server.admin, name, query);
const rows = async (entity: string, field: string, start: string) =>
  (await exportCsv(server.admin, entity, { filter: { [field]: { startsWith: start } }, orderBy: [{ field }] })).rows;
const person = (lines: string[], role = {}) => server.make.person(lines, {}, { ...TRANSFERS, ...role });

describe("suggestions", () => {
  it.each([
    [
      "Salesforce",
      "Account",
      "Id,Name,NumberOfEmployees,OwnerId,Account Owner,External_ID__c",
      { Id: "externalId", NumberOfEmployees: "employees", OwnerId: "", "Account Owner": "owner" },
    ],
    [
      "Salesforce",
      "Opportunity",
      "Opportunity ID,Opportunity Name,AccountId,StageName,Probability (%)",
      {
        "Opportunity ID": "externalId",
        "Opportunity Name": "name",
        AccountId: "account.externalId",
        StageName: "step",
        "Probability (%)": "probability",
      },
    ],
    [
      "HubSpot",
      "Account",
      "Record ID,Company name,Company Domain Name,Website URL,Company owner",
      { "Record ID": "externalId", "Company name": "name", "Website URL": "website", "Company owner": "owner" },
    ],
    [
      "Dynamics",
      "Opportunity",
      "(Do Not Modify) Opportunity,Topic,Est. Revenue,Potential Customer",
      {
        "(Do Not Modify) Opportunity": "externalId",
        Topic: "name",
        "Est. Revenue": "amount",
        "Potential Customer": "account",
      },
    ],
    [
      "Oro",
      "Contact",
      "Last name,Emails 1 Email,Owner Username,Organization Name",
      { "Emails 1 Email": "email", "Owner Username": "owner" },
    ],
    [
      "Outlook",
      "Contact",
      "Title,Last Name,Company,Job Title,Home Phone,Business Phone,Account,Billing Information",
      { Company: "account", "Business Phone": "phone", Account: "" },
    ],
    [
      "Google",
      "Contact",
      "Given Name,Family Name,E-mail 1 - Value,Organization Name",
      {
        "Given Name": "firstName",
        "Family Name": "lastName",
        "E-mail 1 - Value": "email",
        "Organization Name": "account",
      },
    ],
    ["a lead with a whole name", "Lead", "First Name,Last Name,Name,Lead Source", { "Lead Source": "source" }],
  ])("know the headers of %s (%s)", async (_, entity, header, fields) => {
    const list = Object.entries(fields).map(([column, field]) => ({ column, field }));
    expect((await send(entity, [header])).suggestions).toEqual(list);
    const { autoMapped, ...answer } = await send(entity, [header], auto);
    expect(autoMapped).toEqual(list);
    const maps = Object.fromEntries(list.map(({ column, field }) => [`map.${column}`, field]));
    expect(await send(entity, [header], maps)).toEqual(answer);
  });

  it("give way to a mapping", async () => {
    const answer = await send("Account", ["Company,Notes,Title"], { ...auto, "map.Notes": "", "map.Title": "name" });
    expect(answer).toEqual({ ...stored(0), ignoredColumns: ["Company", "Notes"] });
  });

  it("change nothing unless they are taken", async () => {
    const file = ["name,External ID,Stage", "Plain 1,P,Closed Won", "Plain 2,P,Closed Won"];
    expect(await send("Opportunity", file)).toMatchObject({ ...stored(2), ignoredColumns: ["External ID", "Stage"] });
    expect(await rows("Opportunity", "name", "Plain")).toMatchObject([{ externalId: "" }, { externalId: "" }]);
  });

  it("make a lead's name of two columns", async () => {
    expect(await sample("14-lead-two-names.Lead", auto)).toMatchObject(stored(1));
    expect(await send("Lead", ["Surname,Given Name", "Two,Test", "Tester,"], auto)).toMatchObject(stored(2));
    expect((await rows("Lead", "name", "Test")).map(({ name }) => name).sort()).toEqual([
      "Test One",
      "Test Two",
      "Tester",
    ]);
    expect(await send("Lead", ["name,x", "a,b"], { "map.x": "lastName" })).toMatchObject(
      refused([1, null, /both stand for name/]),
    );
  });
});

describe("external ids", () => {
  it("link later files", async () => {
    expect(await sample("01a-old-ids.Account", auto)).toMatchObject(stored(1));
    expect(await sample("01b-old-ids.Contact")).toMatchObject({ status: 422 });
    expect(await sample("01b-old-ids.Contact", auto)).toMatchObject(stored(1));
    expect(await sample("01b-old-ids.Contact", auto)).toMatchObject(stored(0, 0));
    expect(await sample("10-usual-headers.Contact", auto)).toMatchObject({ ...stored(1), ignoredColumns: [] });
    expect(await rows("Contact", "lastName", "Tester")).toMatchObject([
      { externalId: "OLD-C1", account: "Example Links Ltd" },
    ]);
    expect(await rows("Contact", "email", "one@")).toMatchObject([
      { phone: "555-0100", jobTitle: "Buyer", account: "Example Links Ltd" },
    ]);
  });

  it("make a second run an update, within the organization and the letter case", async () => {
    expect(await sample("11-twice.Account", auto)).toMatchObject(stored(1));
    expect(await sample("11-twice.Account", auto)).toMatchObject(stored(0, 0));
    expect(
      await send("Account", ["Id,Name", "OLD-A2,Twice A", "old-a2,Twice B"], { "map.Id": "externalId" }),
    ).toMatchObject(stored(1, 1));
    const organizationId = await server.make.organization();
    expect(await sample("11-twice.Account", { ...auto, organizationId })).toMatchObject(stored(1));
  });

  it("may stand once in a file, near or far", async () => {
    const id = await server.make.record("Account", { externalId: "R0" });
    const filler = Array.from({ length: 1000 }, (_, n) => `,F${n},f`);
    const file = ["ambitId,Id,Name", `${id},R0,a`, ",R0,b", ",R1,c", ",R1,d", ...filler, ",R1,e"];
    const again = /earlier row has this externalId/;
    expect(await send("Account", file, auto)).toMatchObject(
      refused([3, "Id", again], [5, "Id", again], [1006, "Id", again]),
    );
  });

  it("win over a name, which serves only for records that have no other id", async () => {
    await send("Account", ["Id,Name", "T1,Twin", "T2,Twin", ",Loose"], auto);
    const header = "Last Name,Account Name,Account ID";
    const file = [header, "Link 1,Twin,T2", "Link 2,Loose,T9", "Link 3,,000000000000000AAA"];
    expect(await send("Contact", file, auto)).toMatchObject(stored(3));
    expect((await rows("Contact", "lastName", "Link")).map(({ account }) => account)).toEqual(["Twin", "Loose", ""]);
    expect(await send("Contact", [header, "x,Twin,T3"], auto)).toMatchObject({
      status: 422,
      errors: [{ row: 2, message: expect.stringMatching(/no Account with the externalId "T3"/) }],
    });
  });

  it("link rows of one file, whatever their order", async () => {
    const input = { name: "parent", type: "REFERENCE" as const, target: "Campaign" };
    await server.admin.run(op.AddEntityFieldDocument, { entity: "Campaign", input });
    const unit = await server.make.unit();
    const file = ["Id,Name,ParentId,Owner", `K1,Tree 1,K2,${unit}`, `K2,Tree 2,K3,${unit}`, `K3,Tree 3,,${unit}`];
    expect(await send("Campaign", file, auto)).toMatchObject(stored(3));
    expect((await rows("Campaign", "name", "Tree")).map(({ parent }) => parent)).toEqual(["Tree 2", "Tree 3", ""]);
    expect(await send("Campaign", file, auto)).toMatchObject(stored(0, 0));
  });

  it("never lead to a hidden record", async () => {
    await server.make.record("Account", { name: "Secret", externalId: "S1" });
    const ann = await person(["Account VIEW,CREATE,EDIT USER", "Contact VIEW,CREATE USER"]);
    const link = async (id: string) =>
      JSON.stringify(await importCsv(ann, "Contact", ["lastName,AccountId", `a,${id}`], auto));
    expect((await link("S1")).replace("S1", "S2")).toBe(await link("S2"));
    expect(await importCsv(ann, "Account", ["Id,Name", "S1,Mine"], auto)).toMatchObject(refused([2, "Id", /is taken/]));
  });
});

describe("other keys", () => {
  it("link a contact by email, and an account by domain", async () => {
    await server.make.record("Account", { name: "Domain Co", website: "https://WWW.Domain.example/en?x" });
    await server.make.record("Contact", { lastName: "Mailer", email: "M@domain.example" });
    const named = ["Name,Contact Email,Company Domain Name", "Keyed 1,m@Domain.example,domain.example"];
    expect(await send("Opportunity", named, auto)).toMatchObject(stored(1));
    const plain = ["Name,Contact,Account", "Keyed 2,m@domain.example,http://domain.example"];
    expect(await send("Opportunity", plain)).toMatchObject({ status: 422, total: 2 });
    expect(await send("Opportunity", plain, auto)).toMatchObject(stored(1));
    const linked = { contact: "Mailer", account: "Domain Co" };
    expect(await rows("Opportunity", "name", "Keyed")).toMatchObject([linked, linked]);
    expect(await send("Account", ["website,employees", "domain.example,7"], { match: "domain" })).toMatchObject(
      stored(0, 1),
    );
  });

  it("update by match, and refuse to choose among several", async () => {
    await send("Contact", ["lastName,email", "Match 1,a@m.example", "x,b@m.example", "y,b@m.example"]);
    const match = { match: "email" };
    const file = ["lastName,email,phone", "Match 1,A@m.example,1", "Match 2,c@m.example,2", "Match 3,,3"];
    expect(await send("Contact", file, match)).toMatchObject(stored(2, 1));
    expect((await rows("Contact", "lastName", "Match")).map(({ phone }) => phone)).toEqual(["1", "2", "3"]);
    expect(await send("Contact", ["email", "b@m.example"], match)).toEqual(refused([2, "email", /ambiguous: 2/]));
    expect(await send("Contact", ["lastName", "z"], match)).toEqual(refused([1, null, /needs a column for email/]));
    expect(await send("Contact", file, { match: "birthday" })).toEqual(failed(400, "BAD_USER_INPUT", /Use one of/));
    const users = ["Username,First Name,Last Name", "admin,Ada,Min", "second,Sec,Ond"];
    expect(await send("User", users, { ...auto, match: "username" })).toMatchObject(stored(1, 1));
  });

  it("match no hidden value", async () => {
    await server.make.record("Contact", { email: "hidden@m.example" });
    const ann = await person(["Contact VIEW,CREATE,EDIT ORGANIZATION", "Contact.email VIEW USER"]);
    const file = ["lastName,email", "a,hidden@m.example"];
    expect(await importCsv(ann, "Contact", file, { match: "email" })).toMatchObject(stored(1, 0));
  });
});

describe("a stage column", () => {
  const workflow = "opportunity_sales";
  const deal = async (name: string) =>
    (await server.sql("select id, steps from opportunities where name = $1", [name])).map(({ id, steps }) => ({
      id,
      step: Object.values(steps ?? {})[0],
    }))[0];

  it("performs the transitions that lead to the step", async () => {
    expect(await sample("05-stage.Opportunity", auto)).toMatchObject(stored(1));
    const { id, step } = await deal("Example won deal");
    expect(step).toBe("won");
    const { history } = await server.admin.run(op.HistoryDocument, { filter: { recordId: { eq: id } } });
    expect(history.nodes.map(({ kind }) => kind)).toEqual(["TRANSITIONED", "TRANSITIONED", "CREATED"]);
    const update = (text: string) => send("Opportunity", ["ambitId,Stage", `${id},${text}`], auto);
    expect(await update("Closed Won")).toMatchObject(stored(0, 0));
    expect(await update("")).toMatchObject(stored(0, 0));
    expect(await update("Prospecting")).toMatchObject(refused([2, "Stage", /no transitions lead/]));
    expect(await update("Negotiation/Review")).toMatchObject(stored(0, 1));
    expect((await deal("Example won deal")).step).toBe("negotiation");
  });

  it("takes other values only where they are mapped", async () => {
    const file = ["Name,Stage", "Mapped,Not Won", "b,Not Won"];
    expect(await send("Opportunity", file, auto)).toMatchObject(
      refused([2, "Stage", /2 rows.*value\.step\.Not Won=<step>/]),
    );
    expect(await send("Opportunity", file, { ...auto, "value.step.Not Won": "lost" })).toMatchObject(stored(2));
    expect((await deal("Mapped")).step).toBe("lost");
    expect(await send("Opportunity", file, { "value.step.Not Won": "lost" })).toEqual(
      failed(400, "BAD_USER_INPUT", /No column/),
    );
  });

  it("needs the right to each transition", async () => {
    const workflowPermissions = [
      { workflow, action: "VIEW", level: "USER" },
      { workflow, action: "PERFORM", level: "USER" },
      { workflow, transition: "propose", action: "PERFORM", level: "NONE" },
    ];
    const ann = await person(["Opportunity VIEW,CREATE USER"], { workflowPermissions });
    const bob = await person(["Opportunity VIEW,CREATE USER"]);
    const file = (stage: string) => ["Name,Stage", `Guarded,${stage}`];
    const forbidden = refused([2, "Stage", /Your roles do not let you move/]);
    expect(await importCsv(ann, "Opportunity", file("Closed Won"), auto)).toMatchObject(forbidden);
    expect(await importCsv(bob, "Opportunity", file("Closed Lost"), auto)).toMatchObject(forbidden);
    expect(await deal("Guarded")).toBeUndefined();
    expect(await importCsv(ann, "Opportunity", file("Closed Lost"), auto)).toMatchObject(stored(1));
    expect(await importCsv(bob, "Opportunity", file("Prospecting"), auto)).toMatchObject(stored(1));
  });
});

describe("createMissing", () => {
  const create = { createMissing: "true" };

  it("creates each record once, and none in a dry run", async () => {
    const before = await fingerprint(server);
    const answer = { ...stored(1), createdMissing: { Industry: 1 } };
    expect(await sample("03-new-industry.Account", { ...create, dryRun: "true" })).toMatchObject(answer);
    expect(await fingerprint(server)).toEqual(before);
    const file = ["name,industry", "a,Milling", "b,MILLING", ...Array(1000).fill("c,Milling"), "d,milling"];
    expect(await send("Account", file, create)).toMatchObject({ ...answer, created: 1003 });
    expect(await rows("Industry", "name", "mill")).toMatchObject([{ name: "Milling" }]);
  });

  it("keeps the old id beside the name, and names nothing after an id", async () => {
    const file = ["Last Name,Company,Company ID", "a,Made,M1", "b,Made,M2", "c,Made,M1"];
    expect(await send("Contact", file, { ...auto, ...create })).toMatchObject({ createdMissing: { Account: 2 } });
    expect((await rows("Account", "name", "Made")).map(({ externalId }) => externalId).sort()).toEqual(["M1", "M2"]);
    for (const query of [create, { ...auto, ...create }]) {
      expect(await send("Contact", ["lastName,AccountId", "a,M3"], query)).toMatchObject(
        refused([2, "AccountId", /no Account/]),
      );
    }
  });

  it("needs Create", async () => {
    const ann = await person(["Account VIEW,CREATE USER", "Industry VIEW GLOBAL"]);
    expect(await importCsv(ann, "Account", ["name,industry", "a,Felting", "b,Felting"], create)).toEqual(
      refused([2, "industry", /do not give you Create on Industry.* 2 rows/]),
    );
  });
});

describe("allowDisabledOwners", () => {
  const allow = { allowDisabledOwners: "true" };

  it("lets new and stored records go to a disabled member", async () => {
    await server.make.user({ username: "left", enabled: false });
    const id = await server.make.record("Account", { name: "Left 1" });
    const file = ["ambitId,name,owner", `${id},Left 1,left`, ",Left 2,005OLD"];
    const query = { "value.owner.005OLD": "left" };
    expect(await send("Account", file, query)).toEqual(
      refused([2, "owner", /enabled member/], [3, "owner", /enabled member/]),
    );
    expect(await send("Account", file, { ...query, ...allow })).toMatchObject(stored(1, 1));
    expect(await rows("Account", "name", "Left")).toMatchObject([{ owner: "left" }, { owner: "left" }]);
  });

  it("admits no outsider, and reveals no hidden user", async () => {
    const organizationId = await server.make.organization();
    const outsider = await server.make.user({ enabled: false, organizationId });
    expect(await send("Account", ["name,owner", `a,${outsider}`], allow)).toMatchObject({ status: 422 });
    const hidden = await server.make.user({ username: "unseen", enabled: false });
    const ann = await person(["Account VIEW,CREATE ORGANIZATION"]);
    for (const owner of [hidden, "unseen"]) {
      const file = ["name,owner", `a,${owner}`];
      expect(await importCsv(ann, "Account", file, allow)).toEqual({
        ...(await importCsv(ann, "Account", file)),
        status: 422,
      });
    }
  });
});

it("refuses a long name that is nearly a domain like any other unknown name", async () => {
  const file = ["lastName,account", `Dotted,${".".repeat(500_000)} x`];
  expect(await send("Contact", file, auto)).toEqual(refused([2, "account", /no Account/]));
});
