import { createPublicKey } from "node:crypto";
import { importJWK, UnsecuredJWT } from "jose";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { readConfig } from "../../../src/server/config.js";
import * as op from "../../generated/graphql.js";
import { Client, type Operation } from "../../support/client.js";
import { startTestServer, useServer } from "../../support/server.js";
import { CLIENT_ID, newKey, startProvider } from "./provider.js";
import { historyOf, issueKey, outcome, state, storedInClear, updateUser } from "./support.js";

const provider = await startProvider();
afterAll(provider.stop);
const env = {
  AMBIT_OIDC_ISSUER: provider.url,
  AMBIT_OIDC_AUDIENCE: `another-front-end, ${CLIENT_ID}`,
  AMBIT_OIDC_TRUSTED_AUDIENCES: "project",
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
      typedLogoutToken: mint({ sub }, key, "RS256", "logout+jwt"),
      accessToken: mint({ sub }, key, "RS256", "at+jwt"),
      accessTokenByMediaType: mint({ sub }, key, "RS256", "application/AT+JWT"),
      keycloakAccessToken: mint({ sub, typ: "Bearer" }),
      cognitoAccessToken: mint({ sub, token_use: "access" }),
      anotherClients: mint({ sub, aud: [CLIENT_ID, "account"], azp: "wiki" }),
      anotherParty: mint({ sub, azp: "wiki" }),
      trustedAudienceAsParty: mint({ sub, aud: [CLIENT_ID, "project"], azp: "project" }),
      trustedAudienceAlone: mint({ sub, aud: "project", azp: CLIENT_ID }),
      untrustedAudience: mint({ sub, aud: [CLIENT_ID, "wiki"], azp: CLIENT_ID }),
      audiencesWithoutParty: mint({ sub, aud: [CLIENT_ID, "project"] }),
      noIssueTime: mint({ sub, iat: undefined }),
      issuedLater: mint({ sub, iat: now + 300 }),
      foreignKey: mint({ sub }, await newKey()),
      forgedKeyId: mint({ sub }, { ...(await newKey()), kid: key.kid }),
      algNone: new UnsecuredJWT(provider.claims({ sub })).encode(),
      publicKeyAsSecret: mint({ sub }, { ...key, privateKey: Buffer.from(publicPem) }, "HS256"),
      unlistedAlgorithm: mint({ sub }, { ...key, privateKey: await importJWK(key.jwk, "PS256") }, "PS256"),
      rubbish: "a.b.c",
      empty: "",
    };
    for (const [name, jwt] of Object.entries(tokens))
      expect.soft(await exchange(await jwt), name).toBe("UNAUTHENTICATED");
    expect(await exchange(await mint({ sub }))).toBe("ok");
  });

  it("accepts ID tokens as providers shape them", async () => {
    const { subject: sub } = await linkedUser();
    const { key, mint } = provider;
    const tokens = [
      mint({ sub, typ: "ID", azp: CLIENT_ID }, key, "RS256", "JWT"),
      mint({ sub, token_use: "id", aud: [CLIENT_ID] }),
      mint({ sub, azp: "another-front-end" }),
      mint({ sub, aud: [CLIENT_ID, "project"], azp: CLIENT_ID }),
      mint({ sub, iat: Math.floor(Date.now() / 1000) + 10 }),
    ];
    for (const jwt of tokens) expect(await exchange(await jwt)).toBe("ok");
  });

  it.each([
    ["oid", {}, { oid: undefined }],
    ["email", { email_verified: true }, { email_verified: false }],
  ])("links by the claim %s where that is chosen", async (claim, more, fault) => {
    const { subject } = await linkedUser();
    const other = await join({ ...env, AMBIT_OIDC_SUBJECT_CLAIM: claim });
    onTestFinished(() => other.stop());
    const attempt = async (claims: object) => exchange(await provider.mint({ ...more, ...claims }), other);
    expect(await attempt({ sub: "per-application", [claim]: subject })).toBe("ok");
    expect(await attempt({ sub: subject, [claim]: "someone else" })).toBe("UNAUTHENTICATED");
    expect(await attempt({ sub: subject, [claim]: subject, ...fault })).toBe("UNAUTHENTICATED");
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

describe("a subject that is not linked", () => {
  const failures = async (reader: Client) =>
    (await reader.run(op.HistoryDocument, { filter: { kinds: ["LOGIN_FAILED"] }, first: 500 })).history.nodes;
  const noted = async (subject: string, reader = server.admin) =>
    (await failures(reader)).filter(({ details }) => details.subject === subject);

  it("is noted once, only from a valid token, and can then be linked", async () => {
    await exchange(await provider.mint({ sub: "newcomer", azp: "wiki" }));
    expect(await noted("newcomer")).toEqual([]);
    const jwt = await provider.idToken("newcomer");
    await Promise.all(Array.from({ length: 5 }, () => exchange(jwt)));
    await exchange(jwt);
    const entries = await noted("newcomer");
    expect(entries).toMatchObject([{ recordId: null, details: { issuer: provider.url, address: "127.0.0.1" } }]);
    const { issuer, subject } = entries[0].details;
    await server.admin.run(op.LinkIdentityDocument, { id: await server.make.user(), issuer, subject });
    expect(await exchange(jwt)).toBe("ok");
  });

  it("shows only to those who may link, and view every user", async () => {
    await exchange(await provider.mint({ sub: "stranger" }));
    const [{ id }] = await noted("stranger");
    const seenBy = async (grant: string, ...more: op.Capability[]) => {
      const reader = await server.make.person([grant], {}, { capabilities: ["VIEW_AUDIT", ...more] });
      return (await failures(reader)).find((entry) => entry.id === id)?.details;
    };
    const masked = { issuer: null, subject: null };
    expect(await seenBy("User VIEW,EDIT GLOBAL", "MANAGE_PASSWORDS")).toMatchObject({ subject: "stranger" });
    expect(await seenBy("User VIEW,EDIT GLOBAL")).toMatchObject(masked);
    expect(await seenBy("User VIEW GLOBAL", "MANAGE_PASSWORDS")).toMatchObject(masked);
    expect(await seenBy("User VIEW,EDIT ORGANIZATION", "MANAGE_PASSWORDS")).toBeUndefined();
  });

  it("is not noted while the last hour holds a thousand others", async () => {
    const flood = (age: string) =>
      server.sql(`insert into history (at, kind, details)
        select now() - interval '${age}', 'LOGIN_FAILED', jsonb_build_object('subject', 'flood ' || n)
        from generate_series(1, 1000) n`);
    await flood("61 minutes");
    await exchange(await provider.mint({ sub: "in time" }));
    await flood("59 minutes");
    expect(await exchange(await provider.mint({ sub: "too late" }))).toBe("UNAUTHENTICATED");
    expect([(await noted("in time")).length, (await noted("too late")).length]).toEqual([1, 0]);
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

  it("end the password links that their user has issued when removed", async () => {
    const { admin, make } = server;
    const issuer = await make.person(["User VIEW,EDIT GLOBAL"], {}, { capabilities: ["MANAGE_PASSWORDS"] });
    const link = { id: issuer.id, subject: "someone else" };
    await admin.run(op.LinkIdentityDocument, link);
    const { secret } = (await issuer.run(op.CreatePasswordLinkDocument, { id: issuer.id })).createPasswordLink;
    await admin.run(op.UnlinkIdentityDocument, link);
    const attempt = server.anonymous.send(op.SetPasswordWithLinkDocument, { secret, password: "chosen by a stranger" });
    expect(await outcome(attempt)).toBe("BAD_USER_INPUT");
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
    for (const operation of [op.UnlinkIdentityDocument, op.LinkIdentityDocument] as Operation[]) {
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
