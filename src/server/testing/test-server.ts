import type { Action } from "../../access/permissions.js";
import type { Level } from "../../access/levels.js";
import { Database, one } from "../../database/database.js";
import { sql, uuid } from "../../database/sql.js";
import { issueToken } from "../../features/auth/logins/tokens.js";
import { generatePassword } from "../../features/directory/passwords.js";
import { type ServerOptions, startServer } from "../../index.js";
import { withStops } from "../start.js";
import { scratchDatabase } from "./scratch-database.js";
import { type TestClient, testClient } from "./test-client.js";

type User = TestClient & { readonly userId: string };

interface Rights {
  /** By `Entity` or `Entity.field`, such as `{ Ticket: { VIEW: "USER" }, "Ticket.priority": { VIEW: "NONE" } }`. */
  permissions?: Readonly<Record<string, Partial<Record<Action, Level>>>>;
  capabilities?: readonly string[];
}

export interface TestServer {
  readonly url: string;
  readonly admin: User;
  /** Sends no token. */
  readonly anonymous: TestClient;
  /** Logs in as any user, without a password. Default: the organization that their record lives in. */
  as(username: string, organizationId?: string): Promise<User>;
  /** Creates a user with one role that holds just these rights, and logs in as them. */
  createUser(username: string, rights?: Rights): Promise<User>;
  /** Stops the server, and removes its database. */
  stop(): Promise<void>;
}

/**
 * Starts a server on a free port and an empty database. It takes what `startServer` takes, but ignores `process.env`,
 * so it never touches your real data. With TEST_DATABASE_URL there, it creates its database on that PostgreSQL.
 *
 * ```ts
 * const server = await startTestServer(helpDesk);
 * afterAll(() => server.stop());
 * const ann = await server.createUser("ann", { permissions: { Ticket: { VIEW: "USER" } } });
 * ```
 */
export function startTestServer(options: ServerOptions = {}): Promise<TestServer> {
  return withStops(undefined, async (onStop) => {
    const databaseUrl = await scratchDatabase(process.env.TEST_DATABASE_URL, onStop);
    const env = {
      AMBIT_LOG_LEVEL: "error",
      AMBIT_ADMIN_PASSWORD: generatePassword(),
      ...options.env,
      HOST: "127.0.0.1",
      PORT: "0",
      DATABASE_URL: databaseUrl,
      DATABASE_DIRECT_URL: undefined,
    };
    const server = await startServer({ ...options, env });
    onStop(() => server.stop());
    const database = new Database({ url: databaseUrl, poolSize: 1 });
    onStop(() => database.close());

    const { url } = server;
    const as: TestServer["as"] = async (username, organizationId) => {
      const { userId, token } = await logIn(database, username, organizationId);
      return { ...testClient(url, token), userId };
    };
    const admin = await as("admin");
    const createUser: TestServer["createUser"] = async (username, rights = {}) => {
      await addUser(admin, username, rights);
      return as(username);
    };
    return { url, admin, anonymous: testClient(url), as, createUser };
  });
}

async function logIn(database: Database, username: string, named?: string): Promise<{ userId: string; token: string }> {
  const [member] = await database.query<{ userId: string; organizationId: string }>(sql`
    select u.id as "userId", m.organization_id as "organizationId" from users u join memberships m on m.user_id = u.id
    where lower(u.username) = lower(${username}) and m.organization_id = coalesce(${uuid(named ?? null)}, m.organization_id)
    order by m.organization_id = u.organization_id desc, m.created_at limit 1`);
  if (!member) throw new Error(`There is no user ${username} in ${named ? "that" : "any"} organization.`);
  const { userId, organizationId } = member;
  const login = await one(
    database.query<{ id: string }>(
      sql`insert into logins (user_id, expires_at) values (${uuid(userId)}, now() + interval '1 day') returning id`,
    ),
  );
  return { userId, token: await issueToken(database, login.id, organizationId) };
}

async function addUser(admin: TestClient, username: string, { permissions = {}, capabilities }: Rights): Promise<void> {
  const entries = Object.entries(permissions).flatMap(([subject, levels]) => {
    const [entity, field] = subject.split(".");
    return Object.entries(levels).map(([action, level]) => ({ entity, field, action, level }));
  });
  const { createRole } = await admin.run<{ createRole: { id: string } }>(
    "mutation ($input: CreateRoleInput!) { createRole(input: $input) { id } }",
    { input: { name: `Role of ${username}`, permissions: entries, capabilities } },
  );
  await admin.run("mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }", {
    input: { username, roleIds: [createRole.id] },
  });
}
