import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import type { Client } from "../../support/client.js";
import { PASSWORD } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";
import { issueKey, outcome, state, storedInClear, updateUser } from "./support.js";

const server = useServer({ env: { AMBIT_PASSWORD_LINK_SECONDS: "600" } });

const CHOSEN = "a password of my own";
const HELP_DESK = ["User VIEW,EDIT ORGANIZATION"];
const helpDesk = () => server.make.person(HELP_DESK, {}, { capabilities: ["MANAGE_PASSWORDS"] });
const issue = async (issuer: Client, id: string) =>
  (await issuer.run(op.CreatePasswordLinkDocument, { id })).createPasswordLink;
const use = ({ secret }: { secret: string }, password = CHOSEN) =>
  server.anonymous.send(op.SetPasswordWithLinkDocument, { secret, password });
const logIn = (username: string, password: string) =>
  outcome(server.anonymous.send(op.LoginDocument, { username, password }));

it("sets a password once, ends the user's logins, and is noted in the history", async () => {
  const [issuer, user] = [await helpDesk(), await server.make.person([])];
  const link = await issue(issuer, user.id);
  expect(link.path).toBe(`console/set-password#${link.secret}`);
  expect((Date.parse(link.expiresAt) - Date.now()) / 60_000).toBeCloseTo(10, 0);
  expect(await storedInClear(server, link.secret)).toEqual([]);
  expect(await state(user)).toBe("ok");

  expect((await use(link, "short")).errors).toMatchObject([{ code: "BAD_USER_INPUT", field: "password" }]);
  const answers = await Promise.all([use(link), use(link), use(link)]);
  expect(answers.flatMap(({ data }) => data?.setPasswordWithLink ?? [])).toEqual([{ username: user.username }]);
  expect(await state(user)).toBe("UNAUTHENTICATED");
  expect([await logIn(user.username, PASSWORD), await logIn(user.username, CHOSEN)]).toEqual(["UNAUTHENTICATED", "ok"]);
  const { history } = await server.admin.run(
    `query ($id: ID!) {
      history(filter: { recordId: { eq: $id }, kinds: [PASSWORD_LINK_CREATED, PASSWORD_CHANGED] }) { nodes { kind actorId } }
    }`,
    { id: user.id },
  );
  expect(history.nodes).toEqual([
    { kind: "PASSWORD_CHANGED", actorId: null },
    { kind: "PASSWORD_LINK_CREATED", actorId: issuer.id },
  ]);
});

it("is handed out only by a login that could set the password itself", async () => {
  const { make, admin, adminId } = server;
  const [issuer, id] = [await helpDesk(), await make.user()];
  const attempts: [Client, string][] = [
    [issuer, adminId],
    [issuer, await make.user({ roleIds: [await make.role(["Account VIEW USER"])] })],
    [await make.person(HELP_DESK), id],
    [await make.person(["User VIEW ORGANIZATION"], {}, { capabilities: ["MANAGE_PASSWORDS"] }), id],
    [await issueKey(admin), id],
    [await make.person([], {}, { capabilities: ["MANAGE_PASSWORDS"] }), id],
    [issuer, await make.user({ enabled: false })],
  ];
  const outcomes = attempts.map(([caller, id]) => outcome(caller.send(op.CreatePasswordLinkDocument, { id })));
  expect(await Promise.all(outcomes)).toEqual([...Array(5).fill("FORBIDDEN"), "NOT_FOUND", "BAD_USER_INPUT"]);
});

const setPassword = (id: string) => server.admin.run(op.SetPasswordDocument, { id, password: PASSWORD });
async function disableForAWhile(id: string) {
  await updateUser(server, id, { enabled: false });
  await updateUser(server, id, { enabled: true });
}

it.each<[string, (userId: string, issuerId: string) => Promise<unknown>]>([
  ["it expires", (id) => server.sql("update ambit__password_links set expires_at = now() where user_id = $1", [id])],
  ["a newer one is made", (id) => issue(server.admin, id)],
  ["the user gets a password", (id) => setPassword(id)],
  ["the issuer gets a new password", (_, id) => setPassword(id)],
  ["the user is disabled", (id) => disableForAWhile(id)],
  ["the issuer is disabled", (_, id) => disableForAWhile(id)],
  ["the issuer loses their rights", (_, id) => updateUser(server, id, { roleIds: [] })],
  ["the issuer is deleted", (_, id) => server.admin.run(op.DeleteUserDocument, { id })],
  [
    "the user is promoted above the issuer",
    async (id) => updateUser(server, id, { roleIds: [await server.make.role(["Account VIEW GLOBAL"])] }),
  ],
])("fails like an unknown link once %s", async (name, change) => {
  const username = name.replaceAll(" ", "-");
  const [issuer, id] = [await helpDesk(), await server.make.user({ username })];
  const link = await issue(issuer, id);
  await change(id, issuer.id);
  const { errors } = await use(link);
  expect(errors).toMatchObject([{ code: "BAD_USER_INPUT", field: "secret" }]);
  expect(errors).toEqual((await use({ secret: "ambit_link_unknown" })).errors);
  expect(await logIn(username, CHOSEN)).toBe("UNAUTHENTICATED");
});
