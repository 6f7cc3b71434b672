import { createPublicKey } from "node:crypto";
import { importJWK, UnsecuredJWT } from "jose";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { readConfig } from "../../src/server/config.js";
import * as op from "../generated/graphql.js";
import { Client } from "../support/client.js";
import { startTestServer, useServer } from "../support/server.js";
import { CLIENT_ID, newKey, startProvider } from "./provider.js";
import { historyOf, issueKey, outcome, state, storedInClear, updateUser } from "./support.js";

const provider = await startProvider();
afterAll(provider.stop);
const env = {
  AMBIT_OIDC_ISSUER: provider.url,
  AMBIT_OIDC_AUDIENCE: `another-front-end, ${CLIENT_ID}`,
  AMBIT_OIDC_ALGORITHMS: "RS256",
  AMBIT_OIDC_KEY_COOLDOWN_SECONDS: "0",
};
const server = useServer({ env });

const exchange = (jwt: string, on = server) => outcome(on.anonymous.send(op.LoginWithJwtDocument, { jwt }));
const join = (settings: object) => startTestServer({ env: { DATABASE_URL: server.databaseUrl, ...settings } });

async function linkedUser(input: Partial<op.CreateUserInput> = {}) {
  const id = await server.make.user(input);
  const subject = `sub|${id}`;
  await server.admin.run(op.LinkIdentityDocument, { id, subject });
  return { id, subject };
}

async function logIn(subject: string, organizationId?: string) {
  const jwt = await provider.idToken(subject);
  const { loginWithJwt } = await server.anonymous.run(op.LoginWithJwtDocument, { jwt, organizationId });
  return Object.assign(new Client(server.url, loginWithJwt.token), { jwt, viewer: loginWithJwt.viewer });
}

describe("loginWithJwt", () => {
  it("exchanges the provider's ID token for an ordinary token", async () => {
    const other = await server.make.organization();
    const { id, subject } = await linkedUser({ organizationIds: [server.mainId, other] });
    const client = await logIn(subject);
    expect(client.viewer).toEqual({ user: { id }, organization: { id: server.mainId } });
    expect((await logIn(subject, other)).viewer.organization.id).toBe(other);
    expect(await outcome(client.send(op.SwitchOrganizationDocument, { organizationId: other }))).toBe("ok");
    expect(await state(new Client(server.url, client.jwt))).toBe("UNAUTHENTICATED");
    expect(await storedInClear(server, client.jwt, client.token)).toEqual([]);
  });

  it("refuses a token that is wrong in any one way", async () => {
    const { subject: sub } = await linkedUser();
    const { key, mint } = provider;
    const now = Math.floor(Date.now() / 1000);
    const publicPem = createPublicKey({ key: key.jwk, format: "jwk" }).export({ type: "spki", format: "pem" });
    const tokens = {
      issuer: mint({ sub, iss: `${provider.url}/` }),
      audience: mint({ sub, aud: "another-app" }),
      noAudience: mint({ sub, aud: undefined }),
      expired: mint({ sub, exp: now - 60 }),
      noExpiry: mint({ sub, exp: undefined }),
      early: mint({ sub, nbf: now + 600 }),
      noSubject: mint({}),
      subjectWithNul: mint({ sub: `${sub}\0` }),
      subjectInList: mint({ sub: [sub] }),
      logoutToken: mint({ sub, events: {} }),
      foreignKey: mint({ sub }, await newKey()),
      forgedKeyId: mint({ sub }, { ...(await newKey()), kid: key.kid }),
      algNone: new UnsecuredJWT(provider.claims({ sub })).encode(),
      publicKeyAsSecret: mint({ sub }, { ...key, privateKey: Buffer.from(publicPem) }, "HS256"),
      unlistedAlgorithm: mint({ sub }, { ...key, privateKey: await importJWK(key.jwk, "PS256") }, "PS256"),
      rubbish: "a.b.c",
      empty: "",
    };
    for (const [name, jwt] of Object.entries(tokens)) expect(await exchange(await jwt), name).toBe("UNAUTHENTICATED");
    expect(await exchange(await mint({ sub }))).toBe("ok");
  });

  it("finds the user by issuer and subject alone, and refuses every other case alike", async () => {
    const id = await server.make.user({ username: "grace", email: "grace@example.com" });
    await server.admin.run(op.LinkIdentityDocument, { id, subject: "grace", issuer: "https://id.example.com" });
    const disabled = await linkedUser();
    await updateUser(server, disabled.id, { enabled: false });
    const claims = { email: "grace@example.com", email_verified: true, preferred_username: "grace" };
    const errors = [];
    for (const sub of ["grace", "grace@example.com", disabled.subject, (await linkedUser()).subject.toUpperCase()]) {
      errors.push(
        await server.anonymous.fail(op.LoginWithJwtDocument, { jwt: await provider.mint({ sub, ...claims }) }),
      );
    }
    expect(errors).toEqual(Array(4).fill({ code: "UNAUTHENTICATED", message: errors[0].message }));
    expect((await historyOf(server, disabled.id)).at(-1)).toBe("LOGIN_FAILED");
  });

  it("follows the provider to a new key, and drops the withdrawn one", async () => {
    const { subject } = await linkedUser();
    const { jwt: old } = await logIn(subject);
    await provider.rotate();
    expect(await exchange(await provider.idToken(subject))).toBe("ok");
    expect(await exchange(old)).toBe("UNAUTHENTICATED");
  });

  it("starts while the provider is down, answers UNAVAILABLE, and recovers", async () => {
    const jwt = await provider.idToken((await linkedUser()).subject);
    const { kty, kid, n, e } = provider.key.jwk;
    const serving = (document: object) => (request, response) =>
      response.end(JSON.stringify(request.url === "/jwks" ? { keys: [{ kty, kid, n, e }] } : document));
    const faults = [
      (request) => request.socket.destroy(),
      (_, response) => response.writeHead(503).end(),
      (_, response) => response.end("<html>"),
      serving({ issuer: `${provider.url}/other`, jwks_uri: `${provider.url}/jwks` }),
      serving({ issuer: provider.url, jwks_uri: `${provider.url}/moved` }),
    ];
    provider.fault = faults[0];
    const fresh = await join(env);
    onTestFinished(() => ((provider.fault = undefined), fresh.stop()));
    for (provider.fault of faults) expect(await exchange(jwt, fresh)).toBe("UNAVAILABLE");
    provider.fault = undefined;
    expect(await exchange(jwt, fresh)).toBe("ok");
  });
});

describe("links", () => {
  it("are read, reach the history, and end logins when removed", async () => {
    const link = await linkedUser();
    const { admin } = server;
    await admin.run(op.LinkIdentityDocument, link);
    const client = await logIn(link.subject);
    expect(await client.run(op.LinkedIdentitiesDocument, link)).toEqual({
      linkedIdentities: [{ issuer: provider.url, subject: link.subject }],
    });
    expect(await outcome(admin.send(op.LinkIdentityDocument, { ...link, id: server.adminId }))).toBe("CONFLICT");
    expect(await outcome(admin.send(op.UnlinkIdentityDocument, { ...link, id: server.adminId }))).toBe("NOT_FOUND");
    await admin.run(op.UnlinkIdentityDocument, link);
    expect([await state(client), await exchange(client.jwt)]).toEqual(["UNAUTHENTICATED", "UNAUTHENTICATED"]);
    expect(await historyOf(server, link.id)).toEqual(["CREATED", "IDENTITY_LINKED", "LOGIN", "IDENTITY_UNLINKED"]);
  });

  it("take MANAGE_PASSWORDS, Edit, and all that the user holds", async () => {
    const { make } = server;
    const link = await linkedUser();
    const role = { capabilities: ["MANAGE_PASSWORDS" as const] };
    const editor = await make.person(["User VIEW,EDIT GLOBAL"]);
    const reader = await make.person(["User VIEW GLOBAL"], {}, role);
    const blind = await make.person([], {}, role);
    const manager = await make.person(["User VIEW,EDIT GLOBAL"], {}, role);
    expect(await outcome(editor.send(op.LinkedIdentitiesDocument, link))).toBe("FORBIDDEN");
    expect((await blind.run(op.LinkedIdentitiesDocument, link)).linkedIdentities).toEqual([]);
    for (const operation of [op.UnlinkIdentityDocument, op.LinkIdentityDocument]) {
      const outcomes = [await outcome(manager.send(operation, { id: server.adminId, subject: "mine" }))];
      for (const caller of [editor, reader, blind, manager]) outcomes.push(await outcome(caller.send(operation, link)));
      expect(outcomes).toEqual(["FORBIDDEN", "FORBIDDEN", "FORBIDDEN", "NOT_FOUND", "ok"]);
    }
  });

  it("cannot be made by a key for its own user", async () => {
    const key = await issueKey(server.admin);
    expect(await outcome(key.send(op.LinkIdentityDocument, { id: server.adminId, subject: "mine" }))).toBe("FORBIDDEN");
    expect(await outcome(key.send(op.LinkIdentityDocument, { id: await server.make.user(), subject: "theirs" }))).toBe(
      "ok",
    );
  });

  it.each([
    [{ subject: "" }, "subject"],
    [{ subject: "x".repeat(256) }, "subject"],
    [{ subject: "x", issuer: "id.example.com" }, "issuer"],
  ])("refuse bad input %#", async (input, field) => {
    expect(await server.admin.fail(op.LinkIdentityDocument, { id: server.adminId, ...input })).toMatchObject({
      code: "BAD_USER_INPUT",
      field,
    });
  });
});

describe("settings", () => {
  it.each([{ AMBIT_OIDC_ISSUER: provider.url }, { AMBIT_OIDC_AUDIENCE: CLIENT_ID }])(
    "refuse half a configuration %#",
    (half) => expect(join(half)).rejects.toThrow("Set both AMBIT_OIDC_ISSUER and AMBIT_OIDC_AUDIENCE"),
  );

  it.each([
    ["AMBIT_OIDC_ISSUER", "http://id.example.com"],
    ["AMBIT_OIDC_ISSUER", "http://127.0.0.1.example.com"],
    ["AMBIT_OIDC_ISSUER", "id.example.com"],
    ["AMBIT_OIDC_AUDIENCE", "a,,b"],
    ["AMBIT_OIDC_ALGORITHMS", "RS256,HS256"],
    ["AMBIT_OIDC_ALGORITHMS", "none"],
  ])("refuse %s=%s", (name, value) => {
    expect(() => readConfig({ [name]: value })).toThrow(name);
  });
});
