import { afterAll, beforeAll, expect, it } from "vitest";
import { PEOPLE } from "../../../seeds/demo/cast.js";
import * as op from "../../generated/graphql.js";
import { startProvider } from "../../features/auth/provider.js";
import { Fixtures } from "../../support/fixtures.js";
import { checkScreen, checkThemes, useDemo } from "./support.js";

const provider = await startProvider();
const demo = useDemo({ AMBIT_OIDC_ISSUER: provider.url, AMBIT_OIDC_AUDIENCE: "console,another" });
let make: Fixtures;

beforeAll(async () => {
  await provider.addPublicClient("console", `${demo.url()}/console/sign-on`);
  const admin = await demo.client("admin");
  make = new Fixtures(admin);
  const { viewer } = await (await demo.client("john")).run(op.ViewerDocument);
  await admin.run(op.LinkIdentityDocument, { id: viewer.user.id, subject: "john-at-work" });
});
afterAll(() => provider.stop());

async function signOn(visitor: string | undefined, path = "") {
  provider.visitor = visitor;
  const page = await demo.open(null, path);
  await page.getByRole("link", { name: "Log in with single sign-on" }).click();
  return page;
}

// This comes first, because the server keeps the provider's endpoints once it has found them.
it("says so while the identity provider is down", async () => {
  provider.fault = (_, response) => response.writeHead(503).end();
  try {
    await (await signOn("john-at-work")).getByText("The identity provider cannot be reached").waitFor();
  } finally {
    provider.fault = undefined;
  }
});

it("logs in by the code flow with PKCE, and comes back to the page that was asked for", async () => {
  provider.visitor = "john-at-work";
  const page = await demo.open(null, "organization?unit=none");
  await page.getByRole("heading", { name: "Log in" }).waitFor();
  await checkThemes(page, "login-with-sign-on");
  const asked = page.waitForRequest((request) => request.url().startsWith(`${provider.url}/auth?`));
  await page.getByRole("link", { name: "Log in with single sign-on" }).click();
  expect(Object.fromEntries(new URL((await asked).url()).searchParams)).toMatchObject({
    response_type: "code",
    code_challenge_method: "S256",
  });
  await page.getByRole("button", { name: "John Doe" }).first().waitFor();
  expect(page.url()).toBe(`${demo.url()}/console/organization?unit=none`);

  await page.goto(`${demo.url()}/console/sign-on?next=/../health`);
  await page.getByRole("heading", { name: "My access" }).waitFor();
});

it("lets only the sign-on page call the provider", async () => {
  const policyOf = async (path: string) =>
    (await fetch(`${demo.url()}/console/${path}`)).headers.get("content-security-policy");
  expect(await policyOf("sign-on?code=1")).toContain(`connect-src 'self' ${provider.url};`);
  expect(await policyOf("roles")).toContain("connect-src 'self';");
});

it("explains a declined login, an unlinked identity, and an answer that this tab did not ask for", async () => {
  await (await signOn(undefined)).getByText("did not log you in: access_denied").waitFor();
  const page = await signOn("a-stranger");
  await page.getByText("This identity is linked to no user").waitFor();
  await checkThemes(page, "sign-on-refused");
  await page.reload();
  await page.getByText("This login was not started in this tab.").waitFor();
});

it("logs in as each person of the demo with one click, and shows only what they may use", async () => {
  const page = await demo.open(null);
  const offered = {};
  for (const person of ["Administrator", ...PEOPLE.map(({ fullName }) => fullName)]) {
    await page.getByRole("button", { name: person }).click();
    await page.getByRole("heading", { name: "My access" }).waitFor();
    const links = await page.getByRole("navigation").getByRole("link").allInnerTexts();
    offered[person] = ["Roles", "Organization", "Entities", "Import"].filter((link) => links.includes(link)).join();
    await page
      .getByRole("banner")
      .getByRole("button", { name: person === "Administrator" ? "admin" : person })
      .click();
    await page.getByRole("menuitem", { name: "Log out" }).click();
    await page.getByRole("heading", { name: "Log in" }).waitFor();
  }
  expect(offered).toEqual({
    Administrator: "Roles,Organization,Entities,Import",
    "John Doe": "Organization",
    "Mary Major": "Organization,Import",
    "Mike Miller": "",
    "Robert Roe": "",
    "Mark Stiles": "Organization",
    "Grace Okafor": "Roles,Organization",
  });
});

it("sets a password with a link, once", async () => {
  const id = await make.user({ username: "newcomer", fullName: "Nora Newcomer" });
  const { createPasswordLink } = await (await demo.client("admin")).run(op.CreatePasswordLinkDocument, { id });
  const page = await demo.open(null, createPasswordLink.path.replace("console/", ""));
  const submit = async (password: string, repeated: string) => {
    await page.getByLabel("New password").fill(password);
    await page.getByLabel("Repeat it").fill(repeated);
    await page.keyboard.press("Enter");
  };
  await submit("my own password", "my own pasword");
  await page.getByText("The two passwords differ.").waitFor();
  await checkThemes(page, "set-password");
  await submit("my own password", "my own password");
  await page.getByText("Your username is newcomer.").waitFor();
  await checkScreen(page, "set-password-done");
  await page.getByRole("button", { name: "Log in" }).click();
  await page.getByRole("button", { name: "Nora Newcomer" }).waitFor();

  await page.goto(`${demo.url()}/${createPasswordLink.path}`);
  await submit("another password", "another password");
  await page.getByRole("heading", { name: "This link does not work" }).waitFor();
  await checkScreen(page, "set-password-used");
});

it("goes to GraphiQL and back, with the login", async () => {
  const page = await demo.open("john");
  await page.getByRole("link", { name: "GraphiQL" }).click();
  await page.getByText("Token in use").waitFor();
  await page.screenshot({ path: "test/artifacts/console/graphiql.png" });
  await page.getByRole("link", { name: "Console" }).click();
  await page.getByRole("button", { name: "John Doe" }).waitFor();
});
