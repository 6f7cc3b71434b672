import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { Database } from "../../../src/database/database.js";
import { networkOf } from "../../../src/features/auth/logins/addresses.js";
import { GuessLimit } from "../../../src/features/auth/logins/guess-limit.js";
import { readConfig } from "../../../src/server/config.js";
import * as op from "../../generated/graphql.js";
import { PASSWORD } from "../../support/fixtures.js";
import { startTestServer, type TestServer, useServer } from "../../support/server.js";
import { outcome, storedInClear } from "./support.js";

const env = { AMBIT_MAX_WRONG_PASSWORDS: "3", AMBIT_WRONG_PASSWORD_SECONDS: "3600" };
const server = useServer({ env });
const join = () => startTestServer({ env: { ...env, DATABASE_URL: server.databaseUrl } });
let second: TestServer;
beforeAll(async () => void (second = await join()));
afterAll(() => second?.stop());

const [WRONG, LIMITED] = ["UNAUTHENTICATED", "RATE_LIMITED"];
const send = (username: string, password: string, on = server) =>
  on.anonymous.send(op.LoginDocument, { username, password });

async function inTurn(username: string, passwords: string[]) {
  const outcomes = [];
  for (const [index, password] of passwords.entries())
    outcomes.push(await outcome(send(username, password, index % 2 ? second : server)));
  return outcomes;
}

const atOnce = (username: string, password: string) =>
  Promise.all(Array.from({ length: 24 }, (_, index) => outcome(send(username, password, index % 2 ? second : server))));

it("limits a username across servers, whether or not it exists or may log in, and says how long", async () => {
  await server.make.user({ username: "ada", password: PASSWORD });
  await server.make.user({ username: "gone", password: PASSWORD, enabled: false });
  for (const [username, password] of [
    ["ada", "wrong"],
    ["nobody", "wrong"],
    ["gone", PASSWORD],
  ]) {
    expect(await inTurn(username, [password, password, password, PASSWORD])).toEqual([WRONG, WRONG, WRONG, LIMITED]);
    expect((await send(username.toUpperCase(), PASSWORD)).errors).toEqual([
      {
        code: LIMITED,
        message: expect.stringMatching(/^Too many wrong passwords for this username. Try again in (59|60) minutes.$/),
      },
    ]);
  }
  expect(await outcome(send("admin", PASSWORD))).toBe("ok");
});

it("neither counts a right password nor starts afresh after one", async () => {
  const { username } = await server.make.person([]);
  const outcomes = await inTurn(username, ["a", "b", PASSWORD, PASSWORD, "c", PASSWORD]);
  expect(outcomes).toEqual([WRONG, WRONG, "ok", "ok", WRONG, LIMITED]);
});

it("lets in any number of right logins at once, even one guess short of the limit", async () => {
  const { username } = await server.make.person([]);
  await inTurn(username, ["a", "b"]);
  expect(new Set(await atOnce(username, PASSWORD))).toEqual(new Set(["ok"]));
});

it("answers no more guesses when they come at once", async () => {
  expect((await atOnce("crowded", "wrong")).sort()).toEqual([...Array(21).fill(LIMITED), WRONG, WRONG, WRONG]);
});

it("tries only one guess of many aliases", async () => {
  const { username } = await server.make.person([]);
  const guesses = ["a", "b", "c", PASSWORD].map(
    (password, index) => `g${index}: login(username: "${username}", password: "${password}") { token }`,
  );
  const answers = [];
  for (let round = 0; round < 4; round++)
    answers.push(await server.anonymous.send(`mutation { ${guesses.join(" ")} }`));
  expect(answers).toMatchObject([WRONG, WRONG, WRONG, LIMITED].map((code) => ({ data: null, errors: [{ code }] })));
});

it("counts the current password of changePassword together with logins", async () => {
  const person = await server.make.person([]);
  const change = (currentPassword) =>
    outcome(person.send(op.ChangePasswordDocument, { currentPassword, newPassword: "a new password" }));
  expect([await change("a"), await change("b")]).toEqual(["BAD_USER_INPUT", "BAD_USER_INPUT"]);
  expect(await inTurn(person.username, ["c", PASSWORD])).toEqual([WRONG, LIMITED]);
  expect(await change(PASSWORD)).toBe(LIMITED);
});

it("starts afresh after the wait, prunes old counts, and keeps no typed name", async () => {
  const { username } = await server.make.person([]);
  await inTurn(username, ["a", "b", "c"]);
  await send("typed-in-the-wrong-box", "x");
  expect(await storedInClear(server, "typed-in-the-wrong-box")).toEqual([]);
  await server.sql("update password_failures set expires_at = now()");
  expect(await inTurn(username, [PASSWORD, "a", "b", "c", "d"])).toEqual(["ok", WRONG, WRONG, WRONG, LIMITED]);
  await (await join()).stop();
  expect(await server.sql("select failures from password_failures where failures > 0")).toEqual([{ failures: 3 }]);
});

it("counts each network apart, and withholds a right answer that the limit overtook", async () => {
  const database = new Database({ url: server.databaseUrl });
  onTestFinished(() => database.close());
  const limit = new GuessLimit(database, readConfig(env));
  const overtaken = limit.attempt("eve", "2001:db8::9", async () => {
    for (const host of [1, 2, 3]) await limit.attempt("eve", `2001:db8::${host}`, async () => false);
    return true;
  });
  await expect(overtaken).rejects.toMatchObject({ code: LIMITED });
  expect(await limit.attempt("eve", "2001:db8:0:1::1", async () => true)).toBe(true);
});

it.each([
  ["192.0.2.7", "192.0.2.7"],
  ["192.0.2.7:50123", "192.0.2.7"],
  ["::ffff:192.0.2.7", "192.0.2.7"],
  ["::FFFF:c000:207", "192.0.2.7"],
  ["2001:0DB8:0:1:2:3:4:5", "2001:db8:0:1::/64"],
  ["2001:db8::1:2:3:4:5", "2001:db8:0:1::/64"],
  ["[2001:db8::1]:443", "2001:db8:0:0::/64"],
  ["fe80::1%eth0", "fe80:0:0:0::/64"],
  ["::", "0:0:0:0::/64"],
])("counts %s as %s", (address, network) => {
  expect(networkOf(address)).toBe(network);
});
