import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { defineEntity } from "../../src/records/entities/define.js";
import { INTERNAL_TABLES } from "../../src/records/entities/internal-tables.js";
import { mistakesIn } from "../../src/records/entities/mistakes.js";
import { BUILT_IN_ENTITIES } from "../../src/server/features.js";
import { migrationSql, startServer } from "../../src/index.js";
import { start } from "../../src/server/start.js";
import { Client, type Untyped } from "../support/client.js";
import { createDatabase, query } from "../support/database.js";
import { PASSWORD } from "../support/fixtures.js";

const field = (type, rest = {}) => ({ type, description: "", ...rest });
const ticket = ({ fields = {}, ...rest }): Untyped => ({
  name: "Ticket",
  plural: "tickets",
  description: "",
  ownership: "NONE",
  fields: { name: field("STRING"), ...fields },
  ...rest,
});

let database, env;
beforeAll(async () => {
  database = await createDatabase();
  env = { DATABASE_URL: database.url, PORT: "0", AMBIT_ADMIN_PASSWORD: PASSWORD };
});
afterAll(() => database.drop());

describe("a faulty declaration", () => {
  const parent = field("REFERENCE", { target: "Ticket" });

  it.each([
    [{ plural: "memberships" }, "the table memberships, which is Ambit's"],
    [{ plural: "roleGrants" }, "the table role_grants, which is Ambit's"],
    [{ plural: "account" }, "Query.account, which Account has"],
    [{ name: "AccountFilter" }, "AccountFilter, which Account has"],
    [{ name: "Query" }, "its name is reserved"],
    [{ ownership: "TEAM" }, "its ownership must be one of"],
    [{ fields: { size: field("FLOAT") } }, "size must have one of the types"],
    [{ fields: { parent, parentId: field("STRING") } }, "parentId needs the column parent_id"],
    [{ fields: { createdAT: field("STRING") } }, "createdAT needs the column created_at"],
    [{ fields: { xmin: field("INTEGER") } }, "xmin needs the column xmin"],
    [{ fields: { ["a".repeat(64)]: field("INTEGER") } }, "is too long"],
    [{ title: ["nmae"] }, "its title names nmae"],
    [{ titel: ["name"] }, "no setting titel"],
    [{ fields: { state: field("SELECT", { options: ["open"], default: "new" }) } }, "state must be one of: open"],
    [{ fields: { state: field("SELECT", { options: ["open", "open"] }) } }, "lists an option twice"],
    [{ fields: { size: field("INTEGER", { max: 5, default: 6 }) } }, "size must be at most 5"],
    [{ fields: { size: field("INTEGER", { min: 2, max: 1 }) } }, "min above its max"],
    [{ fields: { due: field("DATE", { default: "soon" }) } }, "due has a default that it would refuse"],
    [{ fields: { cost: field("DECIMAL", { min: 0 }) } }, "takes no min"],
    [{ fields: { code: field("STRING", { requried: true }) } }, "the setting requried"],
    [{ fields: { parent }, connections: { name: { entity: "Ticket", via: "parent" } } }, "has the name of a field"],
  ])("is refused: %j", async (change, message) => {
    const entities = [ticket(change)];
    await expect(migrationSql({ entities })).rejects.toThrow(message);
    await expect(startServer({ env, entities })).rejects.toThrow(message);
  });

  it("is served with a warning where it could run, and its table is there already", async () => {
    await query(
      database.url,
      `create table tickets (id uuid primary key, created_at timestamptz default now(),
        updated_at timestamptz default now(), version integer default 1, steps jsonb, name text)`,
    );
    const declaration = ticket({ title: ["nmae"] });
    const logs = [];
    const server = await start(
      { env, entities: [defineEntity(declaration)], mistakes: mistakesIn(declaration) },
      { onLog: (line) => logs.push(line) },
    );
    try {
      const admin = await new Client(server.url).login("admin", PASSWORD);
      expect(await admin.run(`mutation { createTicket(input: { name: "One" }) { ticket { name } } }`)).toEqual({
        createTicket: { ticket: { name: "One" } },
      });
      expect(logs.join()).toContain("its title names nmae");
    } finally {
      await server.stop();
    }
  });
});

it("can name none of Ambit's tables: each is reserved, or starts with ambit__", async () => {
  await (await start({ env }, { onLog: () => undefined })).stop();
  const relations = await query(
    database.url,
    `select relname from pg_class where relnamespace = current_schema()::regnamespace and relkind in ('r', 'p', 'v', 'm', 'S')`,
  );
  const names = relations.map(({ relname }) => relname);
  const known = [...INTERNAL_TABLES, ...BUILT_IN_ENTITIES.map(({ table }) => table), "tickets"];
  expect(names).toContain("memberships");
  expect(names.filter((name) => !known.includes(name) && !name.startsWith("ambit__"))).toEqual([]);
});
