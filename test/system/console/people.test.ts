import type { Page } from "playwright-core";
import { expect, it } from "vitest";
import { DEMO_PASSWORD } from "../../../seeds/demo/index.js";
import { Client } from "../../support/client.js";
import { Fixtures } from "../../support/fixtures.js";
import { add, checkBothThemes, choose, press, pressInMenu } from "./controls.js";
import { checkScreen, useDemo } from "./support.js";

// Linking an account does not call the provider, so none runs.
const demo = useDemo({ AMBIT_OIDC_ISSUER: "http://127.0.0.1/provider", AMBIT_OIDC_AUDIENCE: "console" });

async function idOf(list: string, name: string): Promise<string> {
  const field = list === "users" ? "username" : "name";
  const text = `query ($name: String) { found: ${list}(filter: { ${field}: { eq: $name } }) { nodes { id } } }`;
  return (await (await demo.client("admin")).run(text, { name })).found.nodes[0]?.id;
}

const cellsOf = async (page: Page, row: RegExp) =>
  (await page.getByRole("row", { name: row }).getByRole("cell").allInnerTexts()).map((text) =>
    text.replace(/\s+/g, " "),
  );

it("creates a user, finds them, and hands out a link with which they set a password", async () => {
  const page = await demo.open("admin", "users");
  await page.getByRole("link", { name: "John Doe" }).waitFor();
  await checkBothThemes(page, "users");
  await press(page, "New user");
  await page.getByLabel("Username").fill("JOHN");
  await page.getByLabel("Full name").fill("<i>Nina</i> Novak");
  await add(page, "Roles", "Trainee");
  await add(page, "Units", "Main Unit");
  await press(page, "Create user");
  await page.getByLabel("Username").and(page.locator("[aria-invalid=true]")).waitFor();
  await checkBothThemes(page, "user-new");
  await page.getByLabel("Username").fill("nina.novak");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "<i>Nina</i> Novak" }).waitFor();

  await press(page, "Password link");
  await press(page, "Create link");
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await checkBothThemes(page, "password-link");
  await page.keyboard.press("Escape");
  await page.locator("button:focus", { hasText: "Password link" }).waitFor();

  await page.goto(`${demo.url()}/console/users`);
  await choose(page, "Role", "Trainee");
  await choose(page, "Unit", "Main Unit", "Main Unit");
  await page.getByText("1 user", { exact: true }).waitFor();
  await page.reload();
  await page.getByRole("link", { name: "<i>Nina</i> Novak" }).waitFor();
  await expect.poll(() => page.getByRole("combobox", { name: "Role" }).inputValue()).toBe("Trainee");

  await page.goto(link);
  await page.getByLabel("New password").fill("a password of her own");
  await page.getByLabel("Repeat it").fill("a password of her own");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Your password is set" }).waitFor();
  await new Client(demo.url()).login("nina.novak", "a password of her own");
});

it("changes roles and memberships after a preview, on top of someone else's change", async () => {
  const admin = await demo.client("admin");
  const id = await new Fixtures(admin).user({ username: "olga", fullName: "Olga Berg" });
  const page = await demo.open("admin", `users/${id}`);
  await press(page, "Edit access");
  await add(page, "Roles", "Analyst");
  await add(page, "Organizations", "Second");
  await add(page, "Units", "Child Unit");
  await page.getByRole("row", { name: /^olga Second Account View \+\d/ }).waitFor();
  await checkBothThemes(page, "user-access");
  const roleIds = [await idOf("roles", "Trainee")];
  await admin.run("mutation ($id: ID!, $roleIds: [ID!]) { updateUser(id: $id, input: { roleIds: $roleIds }) { id } }", {
    id,
    roleIds,
  });
  await press(page, "Save access");
  await page.getByText("Someone else changed this meanwhile").waitFor();
  await page.getByRole("dialog").getByText("Trainee").waitFor();
  await press(page, "Save access");
  await page.getByRole("link", { name: "Analyst" }).waitFor();
  const { user } = await admin.run("query ($id: ID!) { user(id: $id) { roles { name } businessUnits { name } } }", {
    id,
  });
  expect(user.roles.map(({ name }) => name).sort()).toEqual(["Analyst", "Trainee"]);
  expect(user.businessUnits).toEqual([{ name: "Child Unit" }]);
  await checkBothThemes(page, "user");
});

it("shows merged rights with the role behind each", async () => {
  const make = new Fixtures(await demo.client("admin"));
  const [main, second] = [await idOf("organizations", "Main"), await idOf("organizations", "Second")];
  const roleIds = [
    await idOf("roles", "Sales Rep"),
    await make.role(["Account EDIT ORGANIZATION", "Campaign VIEW GLOBAL"], {
      name: "Fixer",
      capabilities: ["VIEW_AUDIT"],
    }),
    await make.role(["Account VIEW ORGANIZATION"], { name: "Reader", onlyInOrganizationId: second }),
  ];
  const organizationIds = [main, second, await idOf("organizations", "Headquarters")];
  const id = await make.user({ username: "petra", fullName: "Petra Reyes", roleIds, organizationIds });
  const page = await demo.open("admin", `users/${id}?tab=rights`);
  await page.getByRole("button", { name: /^Account/ }).click();
  expect((await cellsOf(page, /^Account/)).slice(0, 4)).toEqual([
    "Business Unit Sales Rep",
    "User Sales Rep",
    "Business Unit Fixer Limited by View",
    "None",
  ]);
  expect((await cellsOf(page, /^Annual revenue/)).slice(0, 3)).toEqual([
    "User Sales Rep",
    "As above",
    "User Fixer Limited by View",
  ]);
  expect(await page.getByRole("region", { name: "Capabilities" }).innerText()).toMatch(/View audit\s+Fixer/);
  await checkBothThemes(page, "user-rights");

  // A role that is silent on a field lifts another's restriction, as far as it reaches itself.
  await choose(page, "When logged in to", "Second");
  await expect.poll(async () => (await cellsOf(page, /^Annual revenue/))[0]).toBe("Organization Reader");
  await choose(page, "When logged in to", "Headquarters");
  await expect.poll(async () => (await cellsOf(page, /^Account/))[0]).toBe("None");
  expect((await cellsOf(page, /^Campaign/))[0]).toBe("Global Fixer");
});

it("views as a user under a banner, changes nothing, and comes back", async () => {
  const page = await demo.open("admin", `users/${await idOf("users", "john")}`);
  const banner = page.getByRole("region", { name: "Viewing as someone else" });
  await press(page, "View as");
  await banner.getByText("John Doe").waitFor();
  await page.reload();
  await page.getByRole("row", { name: /^Account Business Unit/ }).waitFor();
  expect(await page.getByRole("link", { name: "Roles" }).count()).toBe(0);
  await checkBothThemes(page, "view-as");

  await press(page, "John Doe");
  await page.getByRole("menuitem", { name: "My profile" }).click();
  await press(page, "Edit profile");
  await page.getByLabel("Full name").fill("Someone Else");
  await press(page, "Save");
  await page.getByText("That did not work").waitFor();
  await press(page, "Cancel");
  await press(banner, "Stop viewing");
  await page.getByRole("button", { name: "View as" }).waitFor();
  expect(await page.getByRole("heading", { level: 1 }).innerText()).toBe("John Doe");
  expect(await banner.count()).toBe(0);
});

it("returns to one's own login when viewing as a user has ended", async () => {
  const admin = await demo.client("admin");
  const id = await new Fixtures(admin).user({ username: "quincy" });
  const page = await demo.open("admin", `users/${id}`);
  await press(page, "View as");
  await page.getByRole("button", { name: "Stop viewing" }).waitFor();
  await admin.run("mutation ($id: ID!) { updateUser(id: $id, input: { enabled: false }) { id } }", { id });
  await press(page, "quincy");
  await page.getByRole("menuitem", { name: "My profile" }).click();
  await page.getByText("Viewing as someone else has ended.").waitFor();
  await page.getByRole("button", { name: "admin", exact: true }).waitFor();
  expect(await page.getByRole("button", { name: "Stop viewing" }).count()).toBe(0);
});

it("sees someone off, with the records in an organization that they have left, or changes nothing", async () => {
  const admin = await demo.client("admin");
  const make = new Fixtures(admin);
  const [main, second] = [await idOf("organizations", "Main"), await idOf("organizations", "Second")];
  const id = await make.user({ username: "rita", fullName: "Rita Lang", organizationIds: [main, second] });
  const heir = await make.user({ username: "heir", organizationIds: [main, second] });
  const here = await make.record("Account", { ownerId: id });
  await make.record("Lead", { ownerId: id });
  const there = await make.record("Account", { ownerId: id, organizationId: second });
  const update = (id: string, input: object) =>
    admin.run("mutation ($id: ID!, $input: UpdateUserInput!) { updateUser(id: $id, input: $input) { id } }", {
      id,
      input,
    });
  await update(id, { organizationIds: [main] });
  const stored = () =>
    admin.run(
      `query ($id: ID!, $here: ID!, $there: ID!) {
        user(id: $id) { enabled } here: account(id: $here) { ownerId } there: account(id: $there) { ownerId } }`,
      { id, here, there },
    );

  const page = await demo.open("admin", `users/${id}`);
  await pressInMenu(page, "See off");
  await choose(page, "Who takes over their 2 records in Main?", /john/i, "john");
  expect(await page.getByLabel("Delete the user too").isDisabled()).toBe(true);
  await choose(page, "Who takes over their 1 record in Second?", "heir", "heir");
  await page.getByLabel("Delete the user too").check();
  await checkBothThemes(page, "see-off");

  await update(heir, { enabled: false });
  await press(page, "Hand over and delete");
  await page.getByText("Nothing was changed.").waitFor();
  expect(await stored()).toEqual({ user: { enabled: true }, here: { ownerId: id }, there: { ownerId: id } });
  await update(heir, { enabled: true });
  await press(page, "Hand over and delete");
  await page.getByRole("heading", { name: "Users" }).waitFor();
  expect(await stored()).toEqual({
    user: null,
    here: { ownerId: await idOf("users", "john") },
    there: { ownerId: heir },
  });
});

it("changes a user's settings, unit and linked account, and disables them by keyboard alone", async () => {
  const admin = await demo.client("admin");
  const id = await new Fixtures(admin).user({ username: "sven" });
  const page = await demo.open("admin", `users/${id}`);
  await press(page, "Edit settings");
  await choose(page, "Time zone", "Europe/Zurich", "Zurich");
  await press(page, "Save");
  await pressInMenu(page, "Change managing unit");
  await choose(page, "Managed by", "Main Unit", "Main Unit");
  await press(page, "Save");
  await press(page, "Link an account");
  await page.getByLabel("Subject").fill("248289761001");
  await press(page, "Link account");
  await press(page, "Unlink 248289761001");
  await press(page, "Unlink account");
  await page.getByText("No account is linked").waitFor();

  const focused = (name: string) => page.locator(":focus", { hasText: name }).waitFor();
  await page.getByRole("button", { name: "Password link" }).focus();
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await page.locator("[role=menu]:focus-within").waitFor();
  for (const key of ["ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
  await focused("Disable");
  await page.keyboard.press("Enter");
  await page.getByRole("region", { name: "Gains and losses" }).waitFor();
  await page.locator("[role=dialog]:focus-within").waitFor();
  await page.keyboard.press("Shift+Tab");
  await focused("Disable user");
  await page.keyboard.press("Enter");
  await page.getByText("Disabled", { exact: true }).waitFor();
  await page.locator("[aria-label='More actions']:focus").waitFor();
  expect((await admin.run("query ($id: ID!) { user(id: $id) { enabled timeZone ownerName } }", { id })).user).toEqual({
    enabled: false,
    timeZone: "Europe/Zurich",
    ownerName: "Main Unit",
  });
});

it("issues a key that works, and revokes it", async () => {
  const page = await demo.open("admin", "api-keys");
  await press(page, "New key");
  await page.getByLabel("Name").fill("Nightly export");
  await page.getByRole("combobox", { name: "Acts as" }).fill("robert");
  await page.getByRole("option", { name: "Robert Roe" }).click();
  await choose(page.getByRole("dialog"), "Organization", "Second");
  await checkBothThemes(page, "api-key-new");
  await press(page, "Create key");
  const secret = await page.getByRole("textbox", { name: "Secret" }).inputValue();
  const ask = async () => {
    const headers = { "content-type": "application/json", authorization: `Bearer ${secret}` };
    const body = JSON.stringify({ query: "{ viewer { user { username } organization { name } } }" });
    return (await fetch(`${demo.url()}/graphql`, { method: "POST", headers, body })).json();
  };
  expect((await ask()).data.viewer).toEqual({ user: { username: "robert" }, organization: { name: "Second" } });
  await press(page, "Done");
  await page.getByText(`…${secret.slice(-4)}`).waitFor();
  await checkBothThemes(page, "api-keys");

  await page.getByRole("link", { name: "Robert Roe" }).click();
  await page.getByRole("tab", { name: "API keys" }).click();
  await press(page, "Revoke Nightly export");
  await press(page, "Revoke key");
  await page.getByText("There are no keys").waitFor();
  expect((await ask()).errors[0].extensions.code).toBe("UNAUTHENTICATED");
});

it("lets a Sales Rep look up colleagues and keep their own profile, and offers nothing more", async () => {
  const page = await demo.open("john", "users?search=mary");
  await page.setViewportSize({ width: 820, height: 1000 });
  await page.getByRole("link", { name: "Mary Major" }).waitFor();
  expect(await page.getByRole("button", { name: "New user" }).count()).toBe(0);
  await checkScreen(page, "users-rep-tablet");
  await page.getByRole("link", { name: "Mary Major" }).click();
  await page.getByRole("region", { name: "Access" }).getByText("Hidden").first().waitFor();
  expect(await page.getByRole("main").getByRole("button").count()).toBe(0);
  expect(await page.getByRole("tab").allInnerTexts()).toEqual(["Overview"]);

  await press(page, "John Doe");
  await page.getByRole("menuitem", { name: "My profile" }).click();
  await press(page, "Edit profile");
  expect(await page.getByLabel("Username").isDisabled()).toBe(true);
  await page.getByLabel("Email").fill("no address");
  await page.keyboard.press("Enter");
  await page.getByLabel("Email").and(page.locator("[aria-invalid=true]")).waitFor();
  await page.getByLabel("Email").fill("jd@example.com");
  await page.keyboard.press("Enter");
  await page.getByRole("region", { name: "Profile" }).getByText("jd@example.com").waitFor();
  expect(await page.getByRole("button", { name: "Edit access" }).count()).toBe(0);
  await page.getByRole("tab", { name: "Rights" }).click();
  await page.getByRole("row", { name: /^Account.* Business Unit Sales Rep/ }).waitFor();
  await checkScreen(page, "user-rights-rep-tablet");

  await press(page, "Change password");
  await page.getByLabel("Current password").fill("not his password");
  for (const label of ["New password", "Repeat it"]) await page.getByLabel(label).fill("a newer password");
  await page.keyboard.press("Enter");
  await page
    .locator(".mantine-InputWrapper-root", { hasText: "Current password" })
    .locator(".mantine-InputWrapper-error")
    .waitFor();
  await page.getByLabel("Current password").fill(DEMO_PASSWORD);
  await page.keyboard.press("Enter");
  await page.getByText("Your password is changed").waitFor();
  await new Client(demo.url()).login("john", "a newer password");

  await page.getByRole("link", { name: "Sales Rep" }).first().click();
  await page.getByRole("heading", { name: "Sales Rep" }).waitFor();
  await page.getByRole("row", { name: /^Account.* Business Unit User/ }).waitFor();
  expect(await page.getByRole("main").getByRole("combobox").count()).toBe(0);

  await press(page, "Navigation");
  await page.getByRole("navigation").getByRole("link", { name: "Users" }).waitFor();
  expect(await page.getByRole("link", { name: /^(API keys|Sharing rules|Teams)$/ }).count()).toBe(0);
});
