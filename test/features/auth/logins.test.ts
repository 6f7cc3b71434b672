import { beforeAll, describe, expect, it, vi } from "vitest";
import * as op from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { grants, PASSWORD } from "../../support/fixtures.js";
import { startTestServer, useServer } from "../../support/server.js";
import { accountIds, historyOf, outcome, state, storedInClear, updateUser } from "./support.js";

// Logins are tested with passwords that are hashed as in production.
beforeAll(() => void vi.stubEnv("TEST_FULL_PASSWORD_COST", "1"));

const server = useServer({ env: { AMBIT_LOGIN_SECONDS: "3600", AMBIT_ADMIN_PASSWORD: PASSWORD } });
const NEW_PASSWORD = "another good password";

const placeOf = async (client: Client) => (await client.run(op.ViewerDocument)).viewer.organization.id;
const logIn = ({ username }, organizationId?: string) => server.anonymous.login(username, PASSWORD, organizationId);
const tryPassword = ({ username }, password: string) =>
  outcome(server.anonymous.send(op.LoginDocument, { username, password }));
const setEnabled = (id: string, enabled: boolean) =>
  server.admin.run(op.UpdateOrganizationDocument, { id, input: { enabled } });

async function switched(client: Client, organizationId: string) {
  const { switchOrganization } = await client.run(op.SwitchOrganizationDocument, { organizationId });
  return new Client(server.url, switchOrganization.token);
}

async function traveller(lines: string[] = []) {
  const other = await server.make.organization();
  return { other, person: await server.make.person(lines, { organizationIds: [server.mainId, other] }) };
}

describe("login", () => {
  it("starts where the user's record lives, or else in the oldest enabled membership", async () => {
    const [newer, older] = [await server.make.organization(), await server.make.organization()];
    const person = await server.make.person([], { organizationIds: [older] });
    await updateUser(server, person.id, { organizationIds: [older, newer] });
    expect(await placeOf(await logIn(person))).toBe(older);
    expect(await placeOf(await logIn(person, newer))).toBe(newer);
    await setEnabled(older, false);
    expect(await placeOf(await logIn(person))).toBe(newer);
    await updateUser(server, person.id, { organizationIds: [newer, server.mainId] });
    expect(await placeOf(await logIn(person))).toBe(server.mainId);
  });

  it("takes the username in any case, and accents however they are composed", async () => {
    await server.make.user({ username: "Renée", password: "caf\u00e9 au lait" });
    expect(await tryPassword({ username: "rENée" }, "cafe\u0301 au lait")).toBe("ok");
    expect(await tryPassword({ username: "Renée" }, "CAF\u00c9 AU LAIT")).toBe("UNAUTHENTICATED");
  });

  it("refuses in the same words whatever the cause", async () => {
    const { make } = server;
    const { person, other: closed } = await traveller();
    await setEnabled(closed, false);
    await make.user({ username: "disabled", password: PASSWORD, enabled: false });
    await make.user({ username: "homeless", password: PASSWORD, organizationIds: [] });
    await make.user({ username: "passwordless" });
    const causes = [
      { password: "not the password" },
      { password: "" },
      ...["nobody", "", "disabled", "homeless", "passwordless", "' or 1=1 --"].map((username) => ({ username })),
      ...[closed, await make.organization(), person.id, "nonsense"].map((organizationId) => ({ organizationId })),
    ];
    for (const cause of causes) {
      expect(
        await server.anonymous.send(op.LoginDocument, { username: person.username, password: PASSWORD, ...cause }),
      ).toEqual({
        data: null,
        errors: [{ code: "UNAUTHENTICATED", message: "Wrong username, password or organization." }],
      });
    }
  });

  it("works with a stale token in the header", async () => {
    const person = await server.make.person([]);
    await person.run(op.LogoutDocument);
    for (const stale of [person, new Client(server.url, "ambit_key_x"), new Client(server.url, "rubbish")]) {
      expect(await state(stale)).toBe("UNAUTHENTICATED");
      expect(await state(await stale.login(person.username, PASSWORD))).toBe("ok");
    }
  });

  it("stores tokens and passwords only hashed, passwords with salted Argon2id", async () => {
    const person = await server.make.person([]);
    expect(await storedInClear(server, person.token, PASSWORD, person.username)).toEqual([person.username]);
    const hashes = (await server.sql("select hash from passwords")).map(({ hash }) => hash);
    for (const hash of hashes) expect(hash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
    expect(new Set(hashes).size).toBe(hashes.length);
  });

  it("expires with all its tokens, which switching does not put off, and is then pruned", async () => {
    const { other: organizationId, person } = await traveller();
    const { login } = await person.run(op.LoginDocument, { username: person.username, password: PASSWORD });
    expect((Date.parse(login.expiresAt) - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
    const first = new Client(server.url, login.token);
    const { switchOrganization: second } = await first.run(op.SwitchOrganizationDocument, { organizationId });
    expect(second.expiresAt).toBe(login.expiresAt);
    const expired = await server.sql("update logins set expires_at = now() where user_id = $1 returning id", [
      person.id,
    ]);
    expect([await state(first), await state(new Client(server.url, second.token))]).toEqual([
      "UNAUTHENTICATED",
      "UNAUTHENTICATED",
    ]);

    const tokens = () => server.sql("select from tokens where login_id = any($1)", [expired.map(({ id }) => id)]);
    expect(await tokens()).toHaveLength(3);
    await (await startTestServer({ env: { DATABASE_URL: server.databaseUrl } })).stop();
    await vi.waitFor(async () => expect(await tokens()).toEqual([]));
    expect(await state(server.admin)).toBe("ok");
  });
});

describe("switchOrganization and logout", () => {
  it("leave the old token where it was, and end all tokens of that login alone", async () => {
    const { other, person } = await traveller();
    const [there, secondLogin] = [await switched(person, other), await logIn(person)];
    expect([await placeOf(person), await placeOf(there)]).toEqual([server.mainId, other]);
    await there.run(op.LogoutDocument);
    expect(await Promise.all([person, there, secondLogin].map(state))).toEqual([
      "UNAUTHENTICATED",
      "UNAUTHENTICATED",
      "ok",
    ]);
  });

  it("refuse alike a foreign, a disabled and an unknown organization", async () => {
    const { other, person } = await traveller();
    await setEnabled(other, false);
    const ids = [other, await server.make.organization(), "nonsense"];
    const errors = await Promise.all(
      ids.map((organizationId) => person.fail(op.SwitchOrganizationDocument, { organizationId })),
    );
    expect(errors).toEqual(ids.map(() => ({ code: "FORBIDDEN", message: errors[0].message })));
  });

  it("hold for the next mutation of the same request", async () => {
    const person = await server.make.person([]);
    const both = `mutation { logout switchOrganization(organizationId: "${server.mainId}") { token } }`;
    expect(await outcome(person.send(both))).toBe("UNAUTHENTICATED");
  });
});

describe("a new password", () => {
  it("takes the current one, and ends the user's other logins", async () => {
    const { other, person } = await traveller();
    const [there, secondLogin] = [await switched(person, other), await logIn(person)];
    const refusal = (currentPassword, newPassword) =>
      person.fail(op.ChangePasswordDocument, { currentPassword, newPassword });
    expect(await refusal("wrong", NEW_PASSWORD)).toMatchObject({ code: "BAD_USER_INPUT", field: "currentPassword" });
    expect((await historyOf(server, person.id)).at(-1)).toBe("REFUSED");
    expect(await refusal(PASSWORD, "short")).toMatchObject({ code: "BAD_USER_INPUT", field: "newPassword" });
    expect(await state(secondLogin)).toBe("ok");
    await person.run(op.ChangePasswordDocument, { currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
    expect(await Promise.all([person, there, secondLogin].map(state))).toEqual(["ok", "ok", "UNAUTHENTICATED"]);
    expect([await tryPassword(person, PASSWORD), await tryPassword(person, NEW_PASSWORD)]).toEqual([
      "UNAUTHENTICATED",
      "ok",
    ]);
  });

  it("set by an administrator leaves no login by the old one, even one made at that moment", async () => {
    const person = await server.make.person([]);
    const racing = Array.from({ length: 6 }, () => logIn(person).catch(() => server.anonymous));
    await server.admin.run(op.SetPasswordDocument, { id: person.id, password: NEW_PASSWORD });
    for (const client of [person, ...(await Promise.all(racing))]) expect(await state(client)).toBe("UNAUTHENTICATED");
    expect(await tryPassword(person, NEW_PASSWORD)).toBe("ok");
  });
});

describe("an old token", () => {
  it("obeys changes to roles", async () => {
    const account = await server.make.record("Account");
    const person = await server.make.person(["Account VIEW USER"]);
    expect(await accountIds(person)).toEqual([]);
    await server.admin.run(op.UpdateRoleDocument, {
      id: person.roleId,
      input: { permissions: grants("Account VIEW ORGANIZATION") },
    });
    expect(await accountIds(person)).toContain(account);
    await updateUser(server, person.id, { roleIds: [] });
    expect(await accountIds(person)).toEqual([]);
  });

  it("obeys memberships and enabled flags", async () => {
    const { other, person } = await traveller();
    const there = await switched(person, other);
    const states = () => Promise.all([person, there].map(state));
    await setEnabled(other, false);
    expect(await states()).toEqual(["ok", "UNAUTHENTICATED"]);
    await setEnabled(other, true);
    expect(await states()).toEqual(["ok", "ok"]);
    await updateUser(server, person.id, { organizationIds: [other] });
    expect(await states()).toEqual(["UNAUTHENTICATED", "ok"]);
    await updateUser(server, person.id, { enabled: false });
    expect(await state(there)).toBe("UNAUTHENTICATED");
    await updateUser(server, person.id, { enabled: true });
    expect(await state(there)).toBe("UNAUTHENTICATED");
  });
});

it("counts only Global levels, and capabilities, in the global organization", async () => {
  const { make, mainId } = server;
  const global = await make.organization({ isGlobal: true });
  const lines = ["Account VIEW GLOBAL", "Contact VIEW ORGANIZATION"];
  const person = await make.person(lines, { organizationIds: [mainId, global] }, { capabilities: ["VIEW_AUDIT"] });
  const [account] = [await make.record("Account"), await make.record("Contact")];
  const there = await switched(person, global);
  const contacts = async (client: Client) => (await client.run(op.ContactsDocument, {})).contacts.nodes.length;
  expect([await contacts(person), await contacts(there)]).toEqual([1, 0]);
  expect(await accountIds(there)).toContain(account);
  expect((await there.run(op.ViewerDocument)).viewer).toMatchObject({
    permissions: [{ entity: "Account", action: "VIEW", level: "GLOBAL" }],
    capabilities: ["VIEW_AUDIT"],
  });
});

describe("requests that arrive together", () => {
  it("are each answered for their own token", async () => {
    const people = [await server.make.person([]), await server.make.person([]), await server.make.person([])];
    await people[2].run(op.LogoutDocument);
    const callers = [...people, new Client(server.url, "ambit_token_unknown")];
    const asked = Array.from({ length: 60 }, (_, index) => callers[index % 4].send(op.ViewerDocument));
    const answers = (await Promise.all(asked)).map(({ data, errors }) => errors[0]?.code ?? data.viewer.user.id);
    const round = [people[0].id, people[1].id, "UNAUTHENTICATED", "UNAUTHENTICATED"];
    expect(answers).toEqual(Array(15).fill(round).flat());
  });
});
