import { expect, it } from "vitest";
import { Fixtures } from "../../support/fixtures.js";
import { checkBothThemes, choose, press, pressInMenu } from "./controls.js";
import { useDemo } from "./support.js";

const demo = useDemo();

async function storedRole(name: string) {
  const admin = await demo.client("admin");
  const text = `query ($name: String) { roles(filter: { name: { eq: $name } }) {
    nodes { id description capabilities permissions { entity field action level } } } }`;
  return (await admin.run(text, { name })).roles.nodes[0];
}

it("changes a role after a preview, and keeps both sides of a conflict", async () => {
  const page = await demo.open("admin", "roles");
  await page.getByRole("link", { name: "Sales Rep" }).waitFor();
  await checkBothThemes(page, "roles");
  await page.getByRole("link", { name: "Sales Rep" }).click();
  const offered = (name: string) => page.getByLabel(name, { exact: true }).locator("option").allInnerTexts();
  await page.getByLabel("View Account", { exact: true }).selectOption("Organization");
  expect(await offered("View Industry")).toEqual(["None", "Global"]);
  expect(await offered("View Product")).toEqual(["None", "Organization", "Global"]);
  await page.getByRole("button", { name: /^Account/ }).click();
  await page.getByLabel("View Account Phone").selectOption("None");
  await checkBothThemes(page, "role");
  await page.getByRole("button", { name: /^Lead/ }).click();
  await page.getByLabel("View Role", { exact: true }).scrollIntoViewIfNeeded();
  const matrix = await page.getByRole("region", { name: "Levels by entity and action" }).boundingBox();
  const header = await page.getByRole("columnheader", { name: "View" }).boundingBox();
  expect(Math.abs(header.y - matrix.y)).toBeLessThan(2);
  await page.getByRole("rowheader", { name: /Workflow: / }).waitFor();
  await page.getByRole("button", { name: "Set the whole row Campaign", exact: true }).click();
  await page.getByRole("menuitem", { name: /^Division/ }).click();
  expect(await page.getByLabel("Delete Campaign").inputValue()).toBe("DIVISION");
  expect(await page.getByLabel("View Account Phone").inputValue()).toBe("NONE");
  await page.getByRole("tab", { name: /Capabilities/ }).click();
  await page.getByLabel("Export records").check();
  await checkBothThemes(page, "role-capabilities");

  await page.getByRole("link", { name: "My access" }).click();
  await page.getByRole("dialog", { name: "Leave without saving?" }).getByRole("button", { name: "Cancel" }).click();

  await page.getByRole("button", { name: /^Review/ }).click();
  await page
    .getByRole("region", { name: "Gains and losses" })
    .getByRole("row", { name: /^mark Second Account View \+\d/ })
    .waitFor();
  const { id } = await storedRole("Sales Rep");
  await (
    await demo.client("admin")
  ).run(`mutation ($id: ID!) { updateRole(id: $id, input: { description: "<b>Theirs</b>" }) { id } }`, { id });
  await page.getByRole("button", { name: "Save role" }).click();
  await page.getByRole("region", { name: "Their changes" }).getByText("<b>Theirs</b>").waitFor();
  await checkBothThemes(page, "role-conflict");
  await page.getByRole("button", { name: "Save role" }).click();
  await page.getByText("The role is saved.").waitFor();
  const role = await storedRole("Sales Rep");
  expect(role).toMatchObject({
    description: "<b>Theirs</b>",
    capabilities: expect.arrayContaining(["EXPORT_RECORDS"]),
  });
  expect(role.permissions).toContainEqual({ entity: "Account", field: "phone", action: "VIEW", level: "NONE" });
  expect(role.permissions).toContainEqual({ entity: "Account", field: null, action: "VIEW", level: "ORGANIZATION" });
});

it("clones a role, and compares two", async () => {
  const page = await demo.open("admin", `roles/${(await storedRole("Trainee")).id}`);
  await page.getByRole("button", { name: "Clone" }).click();
  await page.getByLabel("Name").fill("Analyst");
  await page.keyboard.press("Enter");
  await page.locator("input[aria-invalid=true]").waitFor();
  await page.getByLabel("Name").fill("Intern");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Intern" }).waitFor();
  await page.getByRole("link", { name: "Compare" }).click();
  await choose(page, "Role B", "Trainee");
  await page.getByText("They have the same levels").waitFor();
  await choose(page, "Role B", "Sales Manager");
  expect(
    await page
      .getByRole("row", { name: /^Account/ })
      .getByRole("cell")
      .first()
      .innerText(),
  ).toMatch(/A\s+User\s+B\s+Division/);
  await checkBothThemes(page, "roles-compared");
});

it("lights up a user's reach, and previews a move", async () => {
  const make = new Fixtures(await demo.client("admin"));
  const top = await make.unit({ name: "A Sales" });
  const [east, west] = [
    await make.unit({ name: "Eastern", ownerId: top }),
    await make.unit({ name: "Western", ownerId: top }),
  ];
  const town = await make.unit({ name: "Town", ownerId: west });
  await make.unit({ name: "Coast", ownerId: east });
  await make.person(["Account VIEW DIVISION"], { username: "chief", businessUnitIds: [east] });
  await make.record("Account", { ownerId: await make.user({ username: "seller", businessUnitIds: [town] }) });

  const page = await demo.open("admin", `organization?unit=${town}`);
  await page.getByRole("combobox", { name: "Show the reach of" }).fill("chief");
  await page.getByRole("option", { name: "chief" }).click();
  await page.getByRole("button", { name: "Coast In reach" }).waitFor();
  await page.getByRole("button", { name: "Town Out of reach" }).waitFor();
  await checkBothThemes(page, "organization");

  await page.getByRole("button", { name: "Move seller" }).click();
  await page.getByRole("combobox", { name: "To" }).fill("Coast");
  await page.getByRole("option", { name: "Coast" }).click();
  await page.getByRole("row", { name: "chief Main Account View +1" }).waitFor();
  await page.getByRole("button", { name: "Cancel" }).click();

  await page.getByRole("button", { name: "Move this unit" }).click();
  await page.getByRole("combobox", { name: "Below" }).fill("Eastern");
  await page.getByRole("option", { name: "Eastern" }).click();
  await page.getByRole("row", { name: "chief Main Account View +1" }).waitFor();
  await checkBothThemes(page, "unit-move");
  await page.getByRole("button", { name: "Move unit" }).click();
  await page.getByRole("button", { name: "Town In reach" }).waitFor();
});

it("follows a link to a unit among many in another organization, and edits the tree there", async () => {
  const admin = await demo.client("admin");
  const make = new Fixtures(admin);
  const organizationId = await make.organization({ name: "Stores" });
  const ownerId = await make.unit({ name: "All stores", organizationId });
  let last: string;
  for (let number = 100; number < 160; number++)
    last = await make.unit({ name: `Store ${number}`, organizationId, ownerId });

  const page = await demo.open("admin", `organization?unit=${last}`);
  await page.getByRole("button", { name: "Store 159", pressed: true }).waitFor();
  await pressInMenu(page, "Add below");
  await page.getByRole("textbox", { name: "Name" }).fill("Counter");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Counter", pressed: true }).waitFor();
  await pressInMenu(page, "Rename");
  await page.getByRole("textbox", { name: "Name" }).fill("Till");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Till", pressed: true }).waitFor();
  await page.setViewportSize({ width: 820, height: 1000 });
  await checkBothThemes(page, "organization-tablet");
  await pressInMenu(page, "Delete");
  await press(page, "Delete unit");
  await page.getByRole("button", { name: "Till" }).waitFor({ state: "detached" });
  await page.getByText("The business units of Stores.").waitFor();
});

it("offers a Sales Rep no role editor and no change to the tree", async () => {
  const page = await demo.open("john", "organization");
  await page.getByRole("button", { name: "Main Unit", exact: true }).click();
  await page.getByRole("heading", { name: /^\d+ users?$/ }).waitFor();
  expect(await page.getByRole("link", { name: "Roles" }).count()).toBe(0);
  expect(await page.getByRole("button", { name: /Move|New unit|More actions/ }).count()).toBe(0);
});
