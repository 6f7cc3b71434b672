import { LoadStrategy, raw } from "@mikro-orm/core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { EntityManager } from "../../../src/features/entity-manager/index.js";
import { Account, Contact, Lead, User } from "../../../src/index.js";
import { type EntityManagers, entityManagersOf } from "../../support/entity-managers.js";
import { useServer } from "../../support/server.js";

const server = useServer();
let managers: EntityManagers;
let ann: ReturnType<EntityManagers["as"]>;
const ids = {} as Record<"ann" | "own" | "shared" | "hidden" | "atOwn" | "atHidden" | "elsewhere", string>;

beforeAll(async () => {
  const { make } = server;
  const lines = [
    "Account VIEW USER",
    "Account.phone VIEW USER",
    "Account.employees VIEW NONE",
    "Contact VIEW ORGANIZATION",
  ];
  ids.ann = (await make.person([...lines, "Lead VIEW USER"])).id;
  ids.own = await make.record("Account", { name: "Own", phone: "1", employees: 5, ownerId: ids.ann });
  ids.shared = await make.record("Account", { name: "Shared", phone: "2", employees: 6 });
  ids.hidden = await make.record("Account", { name: "Hidden", phone: "3", employees: 7 });
  ids.atOwn = await make.record("Contact", { lastName: "A", accountId: ids.own });
  ids.atHidden = await make.record("Contact", { lastName: "B", accountId: ids.hidden });
  await make.record("Lead", { ownerId: ids.ann });
  const organizationId = await make.organization();
  const ownerId = await make.user({ organizationId });
  ids.elsewhere = await make.record("Account", { name: "Elsewhere", organizationId, ownerId });
  managers = entityManagersOf(server);
  ann = managers.as(ids.ann);
  await managers.as(server.adminId).write((em) => em.shareRecord(ids.shared, ids.ann));
});
afterAll(() => managers?.close());

const names = (accounts: Account[]) => accounts.map(({ name }) => name).sort();

describe("reading with the EntityManager", () => {
  it("finds the viewer's records, with hidden values as null", async () => {
    const accounts = await ann.read((em) => em.find(Account, {}, { orderBy: { name: "asc" } }));
    expect(accounts.map(({ name, phone, employees }) => [name, phone, employees])).toEqual([
      ["Own", "1", null],
      ["Shared", null, null],
    ]);
    expect(accounts[0]).toBeInstanceOf(Account);
    expect(accounts[0]).not.toBeInstanceOf(Contact);
    expect(accounts[0].createdAt).toBeInstanceOf(Date);
    expect(accounts.map(({ ownerId, owner }) => [ownerId, owner?.id])).toEqual([
      [ids.ann, ids.ann],
      [server.adminId, undefined],
    ]);
  });

  it("answers alike for a hidden, a missing and a malformed id", async () => {
    for (const id of [ids.hidden, `${ids.hidden.slice(0, 24)}000000000000`, "nonsense"]) {
      expect(await ann.read((em) => em.findOne(Account, id))).toBeNull();
      await expect(ann.read((em) => em.findOneOrFail(Account, id))).rejects.toMatchObject({
        code: "NOT_FOUND",
        message: "There is no such Account, or you may not view it.",
      });
    }
  });

  it("filters, counts and groups by what the viewer sees", async () => {
    await ann.read(async (em) => {
      expect(await em.count(Account, { phone: "2" })).toBe(0);
      expect(await em.count(Account, { employees: null })).toBe(2);
      expect(await em.count(Contact, { account: ids.hidden })).toBe(0);
      expect(await em.count(Contact, { account: null })).toBe(1);
      expect(await em.count(Contact, { account: { name: "Hidden" } })).toBe(0);
      expect(names(await em.find(Account, { contacts: { $some: { lastName: { $in: ["A", "B"] } } } }))).toEqual([
        "Own",
      ]);
      const groups = em
        .qb(Account)
        .select(["phone", raw("count(*)::int as n")])
        .groupBy("phone")
        .orderBy({ phone: "asc" });
      expect(await groups.execute()).toEqual([
        { phone: "1", n: 1 },
        { phone: null, n: 1 },
      ]);
    });
  });

  it.each([LoadStrategy.SELECT_IN, LoadStrategy.JOINED])("populates only viewable records, by %s", async (strategy) => {
    const contacts = await ann.read((em) =>
      em.find(Contact, {}, { populate: ["account.contacts"], orderBy: { lastName: "asc" }, strategy }),
    );
    expect(contacts.map(({ account }) => account && [account.name, account.contacts.getIdentifiers()])).toEqual([
      ["Own", [ids.atOwn]],
      null,
    ]);
  });

  it("pages by a cursor, but not by a moment, which a cursor would round", async () => {
    await ann.read(async (em) => {
      const options = { first: 1, orderBy: { name: "asc", id: "asc" } } as const;
      const first = await em.findByCursor(Account, {}, options);
      const second = await em.findByCursor(Account, {}, { ...options, after: first });
      expect([names(first.items), names(second.items), second.hasNextPage]).toEqual([["Own"], ["Shared"], false]);
    });
    for (const orderBy of [{ createdAt: "asc" }, [{ id: "asc" }, { account: { updatedAt: "desc" } }]] as never[]) {
      await expect(ann.read((em) => em.findByCursor(Contact, {}, { first: 1, orderBy }))).rejects.toThrow(
        "microseconds",
      );
    }
  });

  it("shows a step only where its workflow may be viewed", async () => {
    const atNew = { steps: { lead_qualification: "new" } };
    expect(await ann.read((em) => em.find(Lead, {}))).toMatchObject([{ steps: {} }]);
    expect(await ann.read((em) => em.count(Lead, atNew))).toBe(0);
    expect(await managers.as(server.adminId).read((em) => em.find(Lead, atNew))).toMatchObject([atNew]);
  });

  it("shares no cached result between viewers", async () => {
    const find = (em: EntityManager) => em.find(Account, {}, { cache: ["accounts", 60_000] });
    expect(await managers.as(server.adminId).read(find)).toHaveLength(4);
    expect(await ann.read(find)).toHaveLength(2);
  });

  it("reads a run-time entity by its name, whatever that is", async () => {
    await server.admin.run(`mutation {
      createEntity(input: { name: "Buffer", ownershipType: USER, fields: [{ name: "at", type: DATETIME }] }) { entity { name } }
    }`);
    const at = new Date("2030-01-02T03:04:05.678Z");
    const admin = managers.as(server.adminId);
    await admin.write((em) => em.create(em.entityClass("Buffer"), { at }));
    expect(await admin.read((em) => em.find(em.entityClass<{ at: Date }>("Buffer"), { at }))).toMatchObject([{ at }]);
    expect(await ann.read((em) => em.count(em.entityClass("Buffer")))).toBe(0);
  });

  it("reaches the viewer's organization under an elevation, and others only if asked to", async () => {
    await ann.read(async (em) => {
      const all = (elevated: EntityManager) => elevated.find(Account, { employees: { $ne: 0 } });
      expect(names(await em.elevate("report", all))).toEqual(["Hidden", "Own", "Shared"]);
      expect(await em.elevate("report", (elevated) => elevated.findOne(Account, ids.elsewhere))).toBeNull();
      expect(await em.elevate({ name: "report", allOrganizations: true }, (elevated) => elevated.count(Account))).toBe(
        4,
      );
      expect(await em.findOne(Account, ids.hidden)).toBeNull();
      await expect(em.elevate(" ", all)).rejects.toThrow("needs a name");
    });
  });
});

describe("a mistake in reading", () => {
  it.each([
    "select name from accounts",
    'select name from "accounts";',
    "SELECT name FROM ONLY Accounts -- a comment",
    "with mine as (select * from accounts) select name from mine",
    "with recursive users as (select 1) select name from accounts",
    "select a.name from (select '--', $x$'$x$, E'\\'') t(x, y, z), accounts a",
    "(select name from accounts) union (select name from accounts)",
  ])("sees only the viewer's rows with %s", async (text) => {
    expect(names(await ann.read((em) => em.execute(text)))).toEqual(["Own", "Shared"]);
  });

  it("sees only the viewer's rows in a fork, a fragment, a Knex query and on the connection", async () => {
    await ann.read(async (em) => {
      expect(await em.fork({ useContext: true }).count(Account)).toBe(2);
      expect(await em.qb(User).select(raw("(select count(*)::int from accounts) as n")).execute()).toEqual([{ n: 2 }]);
      expect(await em.execute(em.getKnex()("accounts").select("id"))).toHaveLength(2);
      expect(await em.getConnection().execute("select id from accounts")).toHaveLength(2);
      expect(await em.execute("select from accounts, history")).toEqual([]);
    });
  });

  it.each([
    ["select * from public.accounts", "without a schema"],
    ['select * from "public" . /* */ "accounts"', "without a schema"],
    ["select * from passwords", "Ambit's own"],
    ["select * from accounts join history on true", "Ambit's own"],
    ["select * from pg_stats", "past the viewer's rights"],
    ["select query_to_xml('select * from accounts', true, true, '')", "past the viewer's rights"],
    ["select 1; select * from accounts", "one select"],
    ["copy accounts to stdout", "one select"],
    ["commit", "one select"],
    ["select * into copied from accounts", "creates no tables"],
    ["select * from accounts for update", "em.lock"],
    ['select * from U&"\\0061ccounts"', "U&"],
    ["select shared_with from accounts", "does not exist"],
    ["with gone as (delete from accounts returning id) select * from gone", "top level"],
  ])("is refused with %s", async (text, message) => {
    await expect(ann.read((em) => em.execute(text))).rejects.toThrow(message);
  });

  it("is refused with a schema option, with Knex alone, and with a pattern that could fail on a hidden row", async () => {
    await ann.read(async (em) => {
      await expect(em.qb(Account).withSchema("pg_catalog").getResult()).rejects.toThrow("without a schema");
      await expect(em.getKnex()("accounts").select()).rejects.toThrow("Unable to acquire a connection");
      await expect(em.config.getDriver().getConnection().execute("select 1")).rejects.toThrow("belongs to no request");
      for (const start of ["Hid", "Nothing"]) {
        await expect(em.count(Account, { name: { $like: `${start}\\` } })).rejects.toThrow("single backslash");
      }
      expect(await em.count(Account, { name: { $like: "it's ?; \\\\" } })).toBe(0);
    });
  });

  it("is refused once the work has ended", async () => {
    const [em, account] = await ann.read(async (em) => [em, await em.findOneOrFail(Account, ids.own)] as const);
    await expect(em.count(Account)).rejects.toThrow("after its resolver or hook had ended");
    await expect(account.contacts.load()).rejects.toThrow("after its resolver or hook had ended");
  });

  it("cannot write in a query", async () => {
    const create = (em: EntityManager) => em.persist(em.create(Account, { name: "New" })).flush();
    const admin = managers.as(server.adminId);
    await expect(admin.read(create)).rejects.toThrow("only reads");
    await expect(admin.read((em) => em.elevate("try", create))).rejects.toThrow("only reads");
  });
});
