import { expect, it } from "vitest";
import { Fixtures } from "../../support/fixtures.js";
import { add, checkBothThemes, choose, press, pressInMenu } from "./controls.js";
import { useDemo } from "./support.js";

const demo = useDemo();

async function storedRule(name: string) {
  const text = "{ sharingRules { nodes { id name filter actions expiresAt granteeName } } }";
  return (await (await demo.client("admin")).run(text)).sharingRules.nodes.find((rule) => rule.name === name);
}

it("makes a team, shares with it by a rule after a preview, and ends that", async () => {
  const make = new Fixtures(await demo.client("admin"));
  const tess = await make.person(["Account VIEW USER"], { username: "tess", fullName: "Tess Ito" });
  const ownerId = await make.user({ username: "keeper" });
  await make.record("Account", { ownerId, employees: 5000 });
  await make.record("Account", { ownerId, employees: 3 });
  const seenByTess = async () => (await tess.run("{ accounts { totalCount } }")).accounts.totalCount;

  const page = await demo.open("admin", "teams");
  await press(page, "New team");
  await page.getByLabel("Name").fill("Large deals");
  await page.keyboard.press("Enter");
  await press(page, "Add members");
  await add(page, "Users", "tess");
  await add(page, "Users", "robert");
  await press(page, "Add to the team");
  await page.getByRole("heading", { name: "2 members" }).waitFor();

  await page.getByRole("link", { name: "Sharing rules" }).click();
  await page.getByRole("link", { name: "New rule" }).click();
  await press(page, "Add a condition");
  await press(page, "Review and save");
  for (const fault of ["Enter a name.", "Give a value.", "Choose one."]) await page.getByText(fault).waitFor();
  await page.getByRole("textbox", { name: "Name" }).fill("Giants");
  const [first, second] = [1, 2].map((position) => page.getByRole("group", { name: `Condition ${position}` }));
  await choose(first, "Field", "Employees");
  await first.getByLabel("Value").fill("1000");
  await press(page, "Add a condition");
  await choose(second, "Field", "Owner");
  await choose(second, "Value", "keeper", "keeper");
  await choose(page, "Team", "Large deals");
  await page.getByLabel("Ends").fill("2001-01-01T12:00");
  await press(page, "Review and save");
  await page.getByLabel("Ends").and(page.locator("[aria-invalid=true]")).waitFor();
  await page.getByLabel("Ends").fill("2099-01-01T12:00");
  await checkBothThemes(page, "rule-new");
  await press(page, "Review and save");
  await page.getByRole("row", { name: "tess Main Account View +1" }).waitFor();
  await checkBothThemes(page, "rule-review");
  expect(await seenByTess()).toBe(0);
  await press(page, "Save rule");
  await page.getByRole("heading", { name: "Giants", level: 1 }).waitFor();
  expect(await seenByTess()).toBe(1);
  expect(await storedRule("Giants")).toMatchObject({
    filter: { and: [{ employees: { gte: 1000 } }, { ownerId: { eq: ownerId } }] },
    expiresAt: "2099-01-01T12:00:00.000Z",
  });
  await expect.poll(() => second.getByRole("combobox", { name: "Value" }).inputValue()).toBe("keeper");

  await page.getByRole("navigation").getByRole("link", { name: "Sharing rules" }).click();
  await page.getByText("Every account where employees is at least 1000").waitFor();
  await checkBothThemes(page, "rules");
  await page.getByRole("link", { name: "Teams" }).click();
  await page.getByRole("link", { name: "Large deals" }).waitFor();
  await checkBothThemes(page, "teams");
  await page.getByRole("link", { name: "Large deals" }).click();
  await press(page, "Remove robert");
  await press(page, "Remove member");
  await page.getByRole("heading", { name: "1 member" }).waitFor();
  await checkBothThemes(page, "team");

  await page.getByRole("link", { name: "Giants" }).click();
  await press(page, "Delete");
  await page.getByRole("row", { name: "tess Main Account View −1" }).waitFor();
  await press(page, "Delete rule");
  await page.getByRole("heading", { name: "Sharing rules" }).waitFor();
  expect(await seenByTess()).toBe(0);
  await page.getByRole("link", { name: "Teams" }).click();
  await page.getByRole("link", { name: "Large deals" }).click();
  await pressInMenu(page, "Delete");
  await press(page, "Delete team");
  await page.getByRole("link", { name: "Large deals" }).waitFor({ state: "detached" });
});

it("edits a rule as JSON where rows cannot say it, and keeps someone else's change", async () => {
  const { id } = await storedRule("Qualified leads");
  const page = await demo.open("admin", `sharing-rules/${id}`);
  await page.getByRole("group", { name: "Condition 1" }).getByText("qualified", { exact: true }).waitFor();
  await checkBothThemes(page, "rule");
  await press(page, "Edit as JSON");
  const json = page.getByLabel("Filter as JSON");
  await json.fill("{");
  await press(page, "Review and save");
  await page.getByText("This is not valid JSON.").waitFor();
  await json.fill('{ "nonsense": { "eq": 1 } }');
  await press(page, "Review and save");
  await json.and(page.locator("[aria-invalid=true]")).waitFor();
  const filter = {
    or: [{ and: [{ name: { startsWith: "A" } }, { email: { isNull: false } }] }, { phone: { isNull: true } }],
  };
  await json.fill(JSON.stringify(filter));
  expect(await page.getByRole("button", { name: "Edit as conditions" }).isDisabled()).toBe(true);
  await press(page, "Review and save");
  await page.getByText("where (name starts with A and email is not empty or phone is empty)").waitFor();

  const admin = await demo.client("admin");
  await admin.run('mutation ($id: ID!) { updateSharingRule(id: $id, input: { name: "Theirs" }) { id } }', { id });
  await press(page, "Save rule");
  await page.getByRole("dialog", { name: "Review Theirs" }).getByText("Someone else changed this").waitFor();
  await press(page, "Save rule");
  await page.getByText("The rule is saved.").waitFor();
  expect((await storedRule("Theirs")).filter).toEqual(filter);
  // The Analyst role hides a lead's phone.
  await page.getByRole("main").getByRole("alert").filter({ hasText: "phone" }).waitFor();
});

it("saves each kind of condition, and shows it again", async () => {
  const accountId = await new Fixtures(await demo.client("admin")).record("Account", { name: "Zenith Mills" });
  const page = await demo.open("admin", "sharing-rules/new");
  await page.getByRole("textbox", { name: "Name" }).fill("Renewals");
  await choose(page, "Entity", "Contract");
  await choose(page, "Share with", "The whole organization");
  await choose(page, "They may", "View and edit");
  const rows = [1, 2, 3, 4].map((position) => page.getByRole("group", { name: `Condition ${position}` }));
  for (const [index, field] of ["Account", "Renews on", "Value", "Tier"].entries()) {
    await press(page, "Add a condition");
    await choose(rows[index], "Field", field);
  }
  await choose(rows[0], "Comparison", /^is not$/);
  await choose(rows[0], "Value", "Zenith Mills", "Zenith M");
  await rows[1].getByLabel("Value").fill("2030-06-01");
  await choose(rows[2], "Comparison", "is empty");
  await rows[3].getByRole("combobox", { name: "Value" }).press("ArrowDown");
  await page.getByRole("option", { name: "premium" }).click();
  await page.getByText("Any of these").click();
  await press(page, "Review and save");
  await press(page, "Save rule");
  await page.getByRole("heading", { name: "Renewals", level: 1 }).waitFor();
  expect(await storedRule("Renewals")).toMatchObject({
    granteeName: "Main",
    actions: ["VIEW", "EDIT"],
    filter: {
      or: [
        { not: { accountId: { eq: accountId } } },
        { renewsOn: { gte: "2030-06-01" } },
        { value: { isNull: true } },
        { tier: { in: ["premium"] } },
      ],
    },
  });
  await page.reload();
  await expect.poll(() => rows[0].getByRole("combobox", { name: "Value" }).inputValue()).toBe("Zenith Mills");
  const comparisons = rows.map((row) => row.getByRole("combobox", { name: "Comparison" }).inputValue());
  expect(await Promise.all(comparisons)).toEqual(["is not", "is on or after", "is empty", "is one of"]);
  expect(await page.getByRole("button", { name: "Review and save" }).count()).toBe(0);
});
