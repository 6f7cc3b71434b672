import { EntitySchema, LockMode, raw } from "@mikro-orm/core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { EntityManager } from "../../../src/features/entity-manager/index.js";
import { Account, Contact, Lead, User } from "../../../src/index.js";
import { missingStatements } from "../../../src/server/missing-statements.js";
import { BUILT_IN_ENTITIES } from "../../../src/server/features.js";
import { type EntityManagers, entityManagersOf } from "../../support/entity-managers.js";
import { startTestServer, useServer } from "../../support/server.js";

class Visit {
  id: number;
  history: string;
  account: Account | null;
}
const VisitSchema = new EntitySchema({
  class: Visit,
  properties: {
    id: { type: "integer", primary: true },
    history: { type: "string", index: true },
    account: { kind: "m:1", entity: () => Account, nullable: true, deleteRule: "cascade" },
  },
});
const orm = { entities: [VisitSchema] };

const server = useServer();
let managers: EntityManagers;
let ann: ReturnType<EntityManagers["as"]>;
let admin: typeof ann;
let annId: string;

beforeAll(async () => {
  const throwaway = await startTestServer();
  const statements = await missingStatements(throwaway.databaseUrl, BUILT_IN_ENTITIES, orm).finally(throwaway.stop);
  expect(statements.map((line) => /^\w+ \w+ "\w+"/.exec(line)?.[0])).toEqual([
    'create table "visit"',
    'create index "visit_history_index"',
    'alter table "visit"',
  ]);
  await server.sql(statements.join("\n"));
  const all = "VIEW,CREATE,EDIT,DELETE USER";
  annId = (await server.make.person([`Account ${all}`, `Contact ${all}`, "Account.phone VIEW NONE", "Lead VIEW USER"]))
    .id;
  managers = entityManagersOf(server, { orm });
  [ann, admin] = [managers.as(annId), managers.as(server.adminId)];
});
afterAll(() => managers?.close());

const annsAccount = (input = {}) => server.make.record("Account", { ownerId: annId, ...input });
const stored = (id: string) => admin.read((em) => em.findOne(Account, id));
const historyOf = (id: string) =>
  server.sql("select kind, changes, details from history where record_id = $1 order by at", [id]);
const countNamed = (name: string) => admin.read((em) => em.count(Account, { name }));

describe("writing with the EntityManager", () => {
  it("creates records that refer to each other, with defaults and history", async () => {
    const contacts = await ann.write((em) => {
      const account = em.create(Account, { name: "Acme", annualRevenue: "1.50" });
      return ["A", "B"].map((lastName) => em.create(Contact, { lastName, account }));
    });
    const { account } = contacts[0];
    expect(account).toMatchObject({ ownerId: annId, organizationId: server.mainId, version: 1, website: null });
    expect(await admin.read((em) => em.count(Contact, { account: account.id }))).toBe(2);
    expect(await historyOf(contacts[1].id)).toMatchObject([
      { kind: "CREATED", changes: { account: [null, account.id] } },
    ]);
  });

  it("writes only what changed, and never clears a hidden value or reference", async () => {
    const [id, hiddenId] = [await annsAccount({ phone: "secret" }), await server.make.record("Account")];
    const contactId = await server.make.record("Contact", { ownerId: annId, accountId: hiddenId });
    await ann.write(async (em) => {
      em.assign(await em.findOneOrFail(Account, id), { name: "Renamed", phone: null });
      em.assign(await em.findOneOrFail(Contact, contactId), { lastName: "Renamed", account: null });
      await em.flush();
      await em.nativeUpdate(Contact, contactId, { account: null });
    });
    expect(await stored(id)).toMatchObject({ name: "Renamed", phone: "secret", version: 2 });
    expect((await admin.read((em) => em.findOne(Contact, contactId))).account.id).toBe(hiddenId);
  });

  it("refuses what the API refuses, and then stores nothing", async () => {
    const [id, hiddenId] = [await annsAccount(), await server.make.record("Account")];
    const attempts: [(em: EntityManager) => unknown, string][] = [
      [(em) => (em.getReference(Account, id).phone = "1"), "FORBIDDEN"],
      [(em) => em.nativeUpdate(Account, id, { phone: null }), "FORBIDDEN"],
      [(em) => (em.getReference(Account, id).employees = -1), "BAD_USER_INPUT"],
      [(em) => (em.getReference(Account, id).ownerId = server.adminId), "FORBIDDEN"],
      [(em) => (em.getReference(Account, hiddenId).name = "Mine"), "NOT_FOUND"],
      [(em) => em.remove(em.getReference(Account, hiddenId)), "NOT_FOUND"],
      [(em) => em.create(Contact, { lastName: "A", account: hiddenId }), "NOT_FOUND"],
      [(em) => em.create(Contact, {}), "BAD_USER_INPUT"],
      [(em) => em.insert(Lead, { name: "A" }), "FORBIDDEN"],
      [(em) => em.shareRecord(id, server.adminId), "FORBIDDEN"],
    ];
    for (const [attempt, code] of attempts) {
      const written = ann.write(async (em) => {
        await em.persist(em.create(Account, { name: "Half" })).flush();
        await attempt(em);
      });
      await expect(written, String(attempt)).rejects.toMatchObject({ code });
    }
    expect(await countNamed("Half")).toBe(0);
  });

  it("updates and deletes by a condition only what the viewer sees", async () => {
    const [own, hidden] = [await annsAccount({ name: "Bulk" }), await server.make.record("Account", { name: "Bulk" })];
    expect(await ann.write((em) => em.nativeUpdate(Account, { name: "Bulk" }, { employees: 3 }))).toBe(1);
    expect(await ann.write((em) => em.nativeDelete(Account, { name: "Bulk" }))).toBe(1);
    expect((await historyOf(own)).map(({ kind }) => kind)).toEqual(["CREATED", "UPDATED", "DELETED"]);
    expect(await stored(hidden)).toMatchObject({ employees: null });
  });

  it("sets references through a connection, and clears them with a deletion", async () => {
    const [id, contactId] = [await annsAccount(), await server.make.record("Contact", { ownerId: annId })];
    await ann.write(async (em) =>
      (await em.findOneOrFail(Account, id)).contacts.add(em.getReference(Contact, contactId)),
    );
    expect(await ann.read((em) => em.count(Contact, { account: id }))).toBe(1);
    await ann.write(async (em) => void em.remove(await em.findOneOrFail(Account, id, { populate: ["contacts"] })));
    expect(await admin.read((em) => em.findOne(Contact, contactId))).toMatchObject({ account: null });
  });

  it("shares, assigns and performs transitions, in order", async () => {
    const lead = await admin.write(async (em) => {
      const lead = em.create(Lead, { name: "New" });
      await em.shareRecord(lead, annId);
      await em.performTransition(lead, "lead_qualification", "contact");
      await em.unshareRecord(lead, annId);
      await em.assignRecord(lead, annId);
      lead.phone = "1";
      return lead;
    });
    expect(lead).toMatchObject({ ownerId: annId, steps: { lead_qualification: "contacted" }, version: 4 });
    const kinds = ["CREATED", "SHARED", "TRANSITIONED", "UNSHARED", "ASSIGNED", "UPDATED"];
    expect((await historyOf(lead.id)).map(({ kind }) => kind)).toEqual(kinds);
  });

  it("refuses to overwrite a value or a step that has changed since it was loaded", async () => {
    const [id, leadId] = [await annsAccount({ employees: 1 }), await server.make.record("Lead")];
    const raceWith = (change: object) =>
      ann.write(async (em) => {
        const account = await em.findOneOrFail(Account, id);
        await admin.write((other) => other.nativeUpdate(Account, id, change));
        account.employees += 1;
      });
    await expect(raceWith({ employees: 2 })).rejects.toMatchObject({ code: "CONFLICT", field: "employees" });
    await raceWith({ name: "Other field" });
    expect(await stored(id)).toMatchObject({ employees: 3, name: "Other field" });
    const moved = admin.write(async (em) => {
      const lead = await em.findOneOrFail(Lead, leadId);
      await admin.write((other) => other.performTransition(leadId, "lead_qualification", "contact"));
      await em.performTransition(lead, "lead_qualification", "qualify");
    });
    await expect(moved).rejects.toMatchObject({ code: "CONFLICT" });
  });

  it("lets writers take turns with a lock", async () => {
    const id = await annsAccount({ employees: 0 });
    const increment = async (em: EntityManager) => {
      (await em.findOneOrFail(Account, id, { lockMode: LockMode.PESSIMISTIC_WRITE })).employees += 1;
    };
    await Promise.all(Array.from({ length: 5 }, () => ann.write(increment)));
    expect(await stored(id)).toMatchObject({ employees: 5 });
  });

  it("notes an elevation in the history, and ends it with its work", async () => {
    const id = await server.make.record("Lead");
    await ann.write(async (em) => {
      const kept = await em.elevate("routing", async (elevated) => {
        (await elevated.findOneOrFail(Lead, id)).phone = "1";
        await elevated.performTransition(id, "lead_qualification", "contact");
        return elevated;
      });
      expect(await em.count(Lead, id)).toBe(0);
      await expect(kept.count(Lead)).rejects.toThrow("had ended");
    });
    expect((await historyOf(id)).map(({ details }) => details?.elevation)).toEqual([undefined, "routing", "routing"]);
  });

  it("writes plain entities in the same transaction", async () => {
    const visit = (name: string) => (em: EntityManager) =>
      em.create(Visit, { history: name, account: em.create(Account, { name }) });
    const { id, account } = await ann.write(visit("Visited"));
    await admin.write((em) => em.create(Visit, { history: "Hidden", account: em.create(Account, { name: "Hidden" }) }));
    const failing = ann.write(async (em) => {
      await em.persist(visit("Lost")(em)).flush();
      throw new Error("Stop");
    });
    await expect(failing).rejects.toThrow("Stop");
    expect(await server.sql("select history from visit order by id")).toEqual([
      { history: "Visited" },
      { history: "Hidden" },
    ]);
    expect(
      await ann.read((em) => em.find(Visit, { history: { $ne: "" }, account: { name: { $ne: "" } } })),
    ).toMatchObject([{ id }]);
    expect(await ann.write((em) => em.nativeUpdate(Visit, { account: account.id }, { history: "Seen" }))).toBe(1);
    await expect(ann.read((em) => em.nativeDelete(Visit, {}))).rejects.toThrow("only reads");
  });
});

describe("a mistake in writing", () => {
  const mistakes: [string, (em: EntityManager, id: string) => unknown, string][] = [
    ["a QueryBuilder's update", (em) => em.qb(Account).update({ name: "X" }).execute(), "SQL cannot write to accounts"],
    ["a QueryBuilder's delete", (em) => em.qb(Account).delete().execute(), "SQL cannot write to accounts"],
    ["a QueryBuilder's truncate", (em) => em.qb(Account).truncate().execute(), "one select"],
    ["SQL on Ambit's tables", (em) => em.execute("delete from user_roles"), "SQL cannot write to user_roles"],
    ["SQL with a schema", (em) => em.execute("update public.accounts set name = 'X'"), "without a schema"],
    ["an upsert", (em, id) => em.upsert(Account, { id, name: "X" }), "cannot upsert"],
    ["an upsert of many", (em, id) => em.upsertMany(Account, [{ id, name: "X" }]), "cannot upsert"],
    ["SQL as a value", (em, id) => em.nativeUpdate(Account, id, { name: raw("phone") }), "no SQL"],
    ["a chosen id", (em, id) => em.insert(Account, { id, name: "X" }), "Account.id cannot be set"],
    ["a system field", (em, id) => em.nativeUpdate(Account, id, { version: 9 }), "Account.version cannot be set"],
    ["a change to a user", (em) => em.nativeUpdate(User, annId, { enabled: false }), "only reads User"],
    ["new on the class", () => Reflect.construct(Account, []), "em.create"],
    ["a caught failure", (em, id) => em.nativeUpdate(Account, id, { employees: -1 }).catch(() => 0), "at least 0"],
    [
      "a caught failure in em.transactional",
      (em) => em.transactional(() => Promise.reject(new Error("Inner"))).catch(() => 0),
      "Inner",
    ],
    ["a rollback", (em) => em.begin().then(() => em.rollback()), "rolled back"],
    ["an unawaited write", (em, id) => void em.nativeUpdate(Account, id, { name: "X" }), "not awaited"],
    [
      "an unawaited loop",
      (em, id) => [id].forEach(async () => ((await em.findOne(Account, id)).name = "X")),
      "not awaited",
    ],
  ];

  it.each(mistakes)("stores nothing after %s", async (_, mistake, message) => {
    const id = await annsAccount({ name: "Before" });
    const written = admin.write(async (em) => {
      await em.persist(em.create(Account, { name: "Half" })).flush();
      await mistake(em, id);
    });
    await expect(written).rejects.toThrow(message);
    expect([await countNamed("Half"), (await stored(id)).name]).toEqual([0, "Before"]);
  });

  it("keeps a fork and em.transactional in the transaction and under the viewer's rights", async () => {
    const written = ann.write(async (em) => {
      await em.transactional((inner) => inner.create(Account, { name: "Forked" }));
      const fork = em.fork();
      expect(await fork.count(Account, { name: "Forked" })).toBe(1);
      await fork.persist(fork.create(Lead, { name: "Forked" })).flush();
    });
    await expect(written).rejects.toMatchObject({ code: "FORBIDDEN" });
    expect(await countNamed("Forked")).toBe(0);
  });
});

it("treats a record that was assigned out of sight as hidden, and not as a new one", async () => {
  const giver = await server.make.person(["Account VIEW USER", "Account ASSIGN GLOBAL", "Contact VIEW,CREATE USER"]);
  const id = await server.make.record("Account", { ownerId: giver.id });
  const writing = managers.as(giver.id).write(async (em) => {
    const account = await em.findOneOrFail(Account, id);
    await em.assignRecord(account, annId);
    em.create(Contact, { lastName: "Too late", account });
  });
  await expect(writing).rejects.toMatchObject({ code: "NOT_FOUND", field: "accountId" });
});
