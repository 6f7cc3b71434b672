import pg from "pg";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { tagForName } from "../../src/records/ids.js";
import * as op from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { eventually } from "../support/process.js";
import { withRoomLeft } from "../support/room-left.js";
import { startTestServer, useServer } from "../support/server.js";
import { SHAPE_TUNINGS } from "../support/tunings.js";

const server = useServer();
const BY_NAME: op.AccountOrder[] = [{ field: "NAME" }];

/** The id of the nth record of a batch that is made in SQL. */
const idSql = (entity: string, n: string) => `('${tagForName(entity)}' || left(md5($1::text || ${n}), 24))::uuid`;
const numbered = (prefix: string, n: number) => `${prefix} ${String(n).padStart(5, "0")}`;
const numbers = (from: number, to: number, step = 1) =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, index) => from + index * step);

/** Users 1 to `count` in a unit, of whom every `step`th owns one account, named by the prefix and that number. */
async function staff(prefix: string, unitId: string, count: number, step = 1) {
  const [user, each] = [idSql("User", "n"), `from generate_series(1, ${count}) n`];
  const main = `'${server.mainId}'::uuid`;
  for (const statement of [
    `users (id, organization_id, username, enabled) select ${user}, ${main}, $1 || n, true ${each}`,
    `memberships (user_id, organization_id) select ${user}, ${main} ${each}`,
    `user_units (user_id, unit_id, organization_id) select ${user}, '${unitId}', ${main} ${each}`,
    `accounts (id, organization_id, owner_id, name)
      select ${idSql("Account", "n")}, ${main}, ${user}, $1 || to_char(n, ' FM00000') ${each} where n % ${step} = 0`,
  ]) {
    await server.sql(`insert into ${statement}`, [prefix]);
  }
}

const manager = (unitId: string) => server.make.person(["Account VIEW DIVISION"], { businessUnitIds: [unitId] });

/** Every name in the list, page by page, forward and backward. */
async function expectNames(client: Client, expected: string[], size = 50) {
  const [forward, backward]: string[][] = [[], []];
  for (let after: string | undefined, more = true; more;) {
    const { accounts } = await client.run(op.AccountsDocument, { orderBy: BY_NAME, first: size, after });
    expect([accounts.totalCount, accounts.pageInfo.hasPreviousPage]).toEqual([expected.length, after !== undefined]);
    forward.push(...accounts.nodes.map(({ name }) => name));
    [after, more] = [accounts.edges.at(-1)?.cursor, accounts.pageInfo.hasNextPage];
  }
  for (let before: string | undefined, more = true; more;) {
    const { accounts } = await client.run(op.AccountsDocument, { orderBy: BY_NAME, last: size, before });
    backward.unshift(...accounts.nodes.map(({ name }) => name));
    [before, more] = [accounts.edges[0]?.cursor, accounts.pageInfo.hasPreviousPage];
  }
  expect({ forward, backward }).toEqual({ forward: expected, backward: expected });
}

describe("a unit of 150 owners whose records sort after 3,000 others", () => {
  const names = numbers(1, 150).map((n) => numbered("zulu", n));
  let token: string;
  beforeAll(async () => {
    const unit = await server.make.unit();
    await staff("alpha", await server.make.unit(), 3000);
    await staff("zulu", unit, 150);
    // Every third account has a contact that the viewer may see. The others have one that is hidden.
    await server.sql(
      `insert into contacts (id, organization_id, owner_id, last_name, account_id)
      select ${idSql("Contact", "a.name")}, a.organization_id,
        case when right(a.name, 5)::int % 3 = 0 then a.owner_id else $2 end, 'Contact', a.id
      from accounts a where a.name like $1 || '%'`,
      ["zulu", server.adminId],
    );
    ({ token } = await server.make.person(["Account VIEW DIVISION", "Contact VIEW DIVISION"], {
      businessUnitIds: [unit],
    }));
  });

  it("is not walked for again once a walk has given up, and still shows a record that then sorts first", async () => {
    const tuning = { maxSampledOwners: 0, walkFactor: 1 };
    const other = await startTestServer({ tuning, env: { DATABASE_URL: server.databaseUrl } });
    onTestFinished(() => other.stop());
    const firstPage = async () => {
      const from = other.statements.length;
      const { accounts } = await new Client(other.url, token).run(op.AccountsDocument, { orderBy: BY_NAME, first: 2 });
      const walks = other.statements.slice(from).filter((text) => text.includes("with walked as")).length;
      return [walks, ...accounts.nodes.map(({ name }) => name)];
    };
    expect(await firstPage()).toEqual([1, names[0], names[1]]);
    await server.sql("update accounts set name = 'aardvark' where name = $1", [names[99]]);
    onTestFinished(
      async () => void (await server.sql("update accounts set name = $1 where name = 'aardvark'", [names[99]])),
    );
    expect(await firstPage()).toEqual([0, "aardvark", names[0]]);
  });

  it.each([...Object.entries(SHAPE_TUNINGS), ["ranking the owners", { sampleFactor: 0 }] as const])(
    "is listed and searched whole by %s",
    async (_, tuning) => {
      const other = await startTestServer({ tuning, env: { DATABASE_URL: server.databaseUrl } });
      try {
        const client = new Client(other.url, token);
        await expectNames(client, names, 13);
        const { accounts } = await client.run(op.AccountsDocument, { orderBy: BY_NAME, search: "0014" });
        expect(accounts.nodes.map(({ name }) => name)).toEqual(names.filter((name) => name.includes("0014")));
        // More matches than most of these tunings gather: by filters that no index serves, a search, and a prefix.
        for (const [narrowing, matches] of [
          [{ filter: { name: { contains: "7" } } }, (name) => name.includes("7")],
          [{ filter: { contacts: { some: {} } } }, (name) => Number(name.slice(-5)) % 3 === 0],
          [{ filter: { contacts: { none: {} } } }, (name) => Number(name.slice(-5)) % 3 !== 0],
          [{ search: "001" }, (name) => name.includes("001")],
          [{ filter: { name: { startsWith: "ZULU 001" } } }, (name) => name.startsWith("zulu 001")],
        ] as const) {
          const variables = { ...narrowing, orderBy: BY_NAME, first: 7 };
          const first = (await client.run(op.AccountsDocument, variables)).accounts;
          const next = (await client.run(op.AccountsDocument, { ...variables, after: first.pageInfo.endCursor }))
            .accounts;
          expect([...first.nodes, ...next.nodes].map(({ name }) => name)).toEqual(names.filter(matches).slice(0, 14));
        }
        // Hidden records can decide the form of the SQL, so every form must use as much of the limit on size.
        for (const narrowing of [
          {},
          { search: "001" },
          { search: "zz" },
          { filter: { name: { contains: "00" } } },
          { filter: { contacts: { some: {} } } },
          { filter: { name: { in: ["alpha 00001", "zulu 00001"] } } },
          { filter: { name: { eq: "alpha 00001" } } },
        ]) {
          const ask = (url: string) =>
            withRoomLeft(() => new Client(url, token).run(op.AccountsDocument, { ...narrowing, orderBy: BY_NAME }));
          expect(await ask(other.url)).toEqual(await ask(server.url));
        }
      } finally {
        await other.stop();
      }
    },
  );
});

it("reads a division of nearly all users without the records of the others, however new they are", async () => {
  const unit = await server.make.unit();
  await staff("inside", unit, 5);
  await staff("insolent", await server.make.unit(), 2);
  const { token } = await manager(unit);
  const tuning = { maxListedOwners: 2, maxOutsiders: 10_000 };
  const other = await startTestServer({ tuning, env: { DATABASE_URL: server.databaseUrl } });
  onTestFinished(() => other.stop());
  await server.sql("update accounts set employees = 1 where name ~ '^ins'");
  const questions = [
    "accounts { aggregates { employees { sum } } }",
    "accounts { totalCount }",
    'accounts(search: "ins") { totalCount }',
    'search(text: "ins", entities: ["Account"]) { title }',
    "accounts(orderBy: [{ field: NAME }]) { nodes { name } }",
  ];
  const ask = () => Promise.all(questions.map((field) => new Client(other.url, token).run(`{ ${field} }`)));
  const expected = [
    { accounts: { aggregates: { employees: { sum: "5" } } } },
    { accounts: { totalCount: 5 } },
    { accounts: { totalCount: 5 } },
    { search: numbers(1, 5).map((n) => ({ title: numbered("inside", n) })) },
    { accounts: { nodes: numbers(1, 5).map((n) => ({ name: numbered("inside", n) })) } },
  ];
  expect(await ask()).toEqual(expected);
  expect(other.statements.filter((text) => text.includes("::bigint from access_state)")).length).toBeGreaterThanOrEqual(
    questions.length,
  );

  // The user arrives after the requests have taken the cached list of outsiders, and before their statements run.
  const blocker = new pg.Client(server.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query("begin; lock table accounts");
  const answers = ask();
  const waiting =
    "select from pg_locks where relation = 'accounts'::regclass and pg_backend_pid() = any(pg_blocking_pids(pid))";
  await eventually(async () => expect((await blocker.query(waiting)).rowCount).toBe(questions.length));
  await blocker.query(
    `with made as (
      insert into users (id, organization_id, username, enabled) values (${idSql("User", "1")}, $2, $1, true) returning id)
    insert into accounts (id, organization_id, owner_id, name, employees) select ${idSql("Account", "1")}, $2, id, $1, 1 from made`,
    ["instant", server.mainId],
  );
  await blocker.query("commit");
  expect(await answers).toEqual(expected);
  expect(await ask()).toEqual(expected);

  // This one is loaded with triggers off.
  const user = idSql("User", "1");
  await blocker.query("set session_replication_role = replica");
  await blocker.query(`insert into users (id, organization_id, username, enabled) values (${user}, $2, $1, true)`, [
    "insane",
    server.mainId,
  ]);
  await server.sql(
    `insert into accounts (id, organization_id, owner_id, name, employees) values (${idSql("Account", "1")}, $2, ${user}, $1, 1)`,
    ["insane", server.mainId],
  );
  expect(await ask()).toEqual(expected);
});

it("reaches the records of more than 65,535 owners", async () => {
  const top = await server.make.unit();
  await staff("many", await server.make.unit({ ownerId: top }), 66_000, 1000);
  await expectNames(
    await manager(top),
    numbers(1000, 66_000, 1000).map((n) => numbered("many", n)),
  );
});

it("reaches down a chain of 1,000 units, and follows a cut in it", async () => {
  const units = await server.sql(
    `with made as (
      insert into business_units (id, organization_id, owner_id, name)
      select ${idSql("BusinessUnit", "n")}, $2, case when n > 1 then ${idSql("BusinessUnit", "(n - 1)")} end, n
      from generate_series(1, 1000) n returning id, name)
    select id from made order by name::int`,
    ["chain", server.mainId],
  );
  await staff("middle", units[499].id, 1);
  await staff("deepest", units[999].id, 1);
  const [top, low] = [await manager(units[0].id), await manager(units[900].id)];
  await expectNames(top, ["deepest 00001", "middle 00001"]);
  await expectNames(low, ["deepest 00001"]);
  await server.admin.run(op.AssignRecordDocument, { id: units[990].id, ownerId: null });
  await expectNames(top, ["middle 00001"]);
  await expectNames(low, []);
  // Below a viewer who stands deep for a while, and then near the top again.
  const cut = await manager(units[990].id);
  await expectNames(cut, ["deepest 00001"]);
  await server.admin.run(op.AssignRecordDocument, { id: units[990].id, ownerId: units[989].id });
  await staff("late", units[995].id, 1);
  await server.admin.run(op.AssignRecordDocument, { id: units[990].id, ownerId: null });
  await expectNames(cut, ["deepest 00001", "late 00001"]);
});

describe("a viewer's cached reach", () => {
  async function division() {
    const top = await server.make.unit();
    const leaf = await server.make.unit({ ownerId: top });
    const ownerId = await server.make.user({ businessUnitIds: [leaf] });
    await server.make.record("Account", { ownerId });
    const viewer = await manager(top);
    /** How many accounts the next request sees, and how often it reads the lists of whom the viewer reaches. */
    const next = async () => {
      const start = server.statements.length;
      const { accounts } = await viewer.run(op.AccountsDocument, {});
      const reads = server.statements.slice(start).filter((text) => text.includes('"divisionUsers"')).length;
      return { accounts: accounts.nodes.length, reads };
    };
    await next();
    return { top, leaf, ownerId, viewer, next };
  }
  const assign = (id: string, businessUnitIds: string[]) =>
    server.admin.run(op.UpdateUserDocument, { id, input: { businessUnitIds } });

  it("is kept through changes elsewhere in the tree, and through a change of role", async () => {
    const [here, there] = [await division(), await division()];
    await assign(there.ownerId, [there.top]);
    await server.admin.run(op.AssignRecordDocument, { id: there.leaf, ownerId: null });
    await server.admin.run(op.UpdateRoleDocument, { id: here.viewer.roleId, input: { capabilities: ["VIEW_AUDIT"] } });
    expect(await here.next()).toEqual({ accounts: 1, reads: 0 });
  });

  it("is read again, once, after each change below the viewer", async () => {
    const [here, there] = [await division(), await division()];
    await server.admin.run(op.AssignRecordDocument, { id: there.leaf, ownerId: here.leaf });
    expect(await here.next()).toEqual({ accounts: 2, reads: 1 });
    expect(await there.next()).toEqual({ accounts: 0, reads: 1 });
    await assign(here.ownerId, [there.top]);
    expect(await here.next()).toEqual({ accounts: 1, reads: 1 });
    expect(await here.next()).toEqual({ accounts: 1, reads: 0 });
  });

  it("loses an owner whose unit is deleted, or moved away, before the viewer asks again", async () => {
    const [deleted, moved] = [await division(), await division()];
    for (const { ownerId } of [deleted, moved]) await assign(ownerId, []);
    await server.admin.run(op.DeleteBusinessUnitDocument, { id: deleted.leaf });
    await server.admin.run(op.AssignRecordDocument, { id: moved.leaf, ownerId: null });
    expect([(await deleted.next()).accounts, (await moved.next()).accounts]).toEqual([0, 0]);
  });
});

describe("3,500 accounts that are shared with the viewer's team", () => {
  const names = numbers(1, 3500).map((n) => numbered("mike", n));
  let viewer: Awaited<ReturnType<typeof manager>>;
  beforeAll(async () => {
    viewer = await server.make.person(["Account VIEW USER"]);
    await server.make.record("Account", { name: "mike 00000", ownerId: viewer.id });
    await server.sql(
      `insert into accounts (id, organization_id, owner_id, name, shared_with)
      select ${idSql("Account", "n")}, $2, $3, $1 || to_char(n, ' FM00000'), array[$4::uuid] from generate_series(1, 3500) n`,
      ["mike", server.mainId, server.adminId, await server.make.record("Team", { memberIds: [viewer.id] })],
    );
  });

  it("are all listed, in both directions", () => expectNames(viewer, ["mike 00000", ...names], 500));

  it("are not gathered again for each page", async () => {
    const gathers = async () => {
      const from = server.statements.length;
      const { accounts } = await viewer.run(op.AccountsDocument, { orderBy: BY_NAME, first: 50 });
      expect(accounts.nodes.at(-1).name).toBe("mike 00049");
      return server.statements.slice(from).filter((text) => text.includes("not exists (table granted")).length;
    };
    expect([await gathers(), await gathers()]).toEqual([1, 0]);
  });
});
