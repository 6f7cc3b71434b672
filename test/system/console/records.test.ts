import { readFile } from "node:fs/promises";
import type { Locator, Page } from "playwright-core";
import { expect, it } from "vitest";
import { choose, demoRecords } from "./record-support.js";
import { checkThemes, useDemo } from "./support.js";

const demo = useDemo();
const { ask, idOf } = demoRecords(demo);

const dialogOf = (page: Page) => page.getByRole("dialog");
const button = (within: Page | Locator, name: string | RegExp) => within.getByRole("button", { name, exact: true });
const titles = (page: Page) =>
  page
    .locator("tbody tr td:nth-child(2)")
    .allInnerTexts()
    .then((all) => all.map((text) => text.trim()));
const expectTitles = (page: Page) => expect.poll(() => titles(page), { timeout: 20_000 });
const isLive = (page: Page) => page.getByText("Live", { exact: true }).waitFor();

it("shows a Sales Rep a hidden field as locked, says why, and offers only what he may do", async () => {
  const page = await demo.open("john");
  await page.getByRole("link", { name: "Accounts" }).click();
  await expectTitles(page).toEqual(["Alder Logistics", "Birchwood Foods", "Harbor Labs"]);
  expect(await page.getByRole("row", { name: /Alder/ }).innerText()).toContain("12,400,000");
  expect(await page.getByRole("row", { name: /Birchwood/ }).innerText()).toContain("Hidden");
  expect(await page.getByRole("tab").allInnerTexts()).toEqual(["List", "Chart"]);
  expect(await button(page, "Export").count()).toBe(0);
  await checkThemes(page, "records-rep-list");

  await page.getByRole("link", { name: "Birchwood Foods" }).click();
  await page
    .getByRole("region", { name: "Notes" })
    .getByRole("link", { name: /First call/ })
    .waitFor();
  expect(await button(page, "New note").count()).toBe(0);
  expect(await page.getByRole("tab").allInnerTexts()).toEqual(["Details", "Access"]);
  expect(await button(page, "Edit").count()).toBe(0);
  await checkThemes(page, "records-rep-record");

  await page.getByRole("link", { name: "Why is Annual revenue hidden?" }).click();
  await page.getByRole("heading", { name: "You cannot view the field Annual revenue of this account" }).waitFor();
  expect(await page.getByRole("list", { name: "Reasons" }).innerText()).toContain(
    "Sales Rep has View on Account.annualRevenue at User level",
  );
  await checkThemes(page, "records-rep-why");

  await page.goto(`${demo.url()}/console/records/Account/${await idOf("Account", "Ivy")}`);
  await page.getByRole("heading", { name: "Account not found" }).waitFor();
  await page.goto(`${demo.url()}/console/records/Contract`);
  await page.getByText("Your roles do not let you view contracts here").waitFor();
});

it("lets a Sales Rep find, create, move and share a deal", async () => {
  const page = await demo.open("john");
  await page.getByRole("combobox", { name: "Search everything" }).waitFor();
  await page.keyboard.press("/");
  await page.keyboard.type("ivy bak");
  await page.getByText("Nothing matches.").waitFor();
  await page.getByRole("combobox", { name: "Search everything" }).fill("alder");
  await page.locator("[data-combobox-selected]", { hasText: /^Alder Logistics\s*Account/ }).waitFor();
  await checkThemes(page, "records-type-ahead");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Alder Logistics" }).waitFor();

  await button(page, "New opportunity").click();
  const dialog = dialogOf(page);
  await dialog.getByLabel("Amount").fill("1,5");
  await button(dialog, "Create opportunity").click();
  await dialog.getByText("This is required.").waitFor();
  expect(await dialog.getByLabel("Amount").getAttribute("aria-invalid")).toBe("true");
  const name = "<img src=x onerror=alert(1)> deal";
  await dialog.getByLabel("Name").fill(name);
  await dialog.getByLabel("Amount").fill("90071992547409931.25");
  await dialog.getByLabel("Probability").fill("101");
  await button(dialog, "Create opportunity").click();
  await dialog.getByText("Probability must be at most 100.", { exact: true }).waitFor();
  await checkThemes(page, "records-new");
  await dialog.getByLabel("Probability").fill("30");
  await button(dialog, "Create opportunity").click();

  await page.getByRole("link", { name }).click();
  await page.getByRole("heading", { name }).waitFor();
  await page.getByText("90,071,992,547,409,931.25").waitFor();
  await page.getByRole("link", { name: "Alder Logistics" }).waitFor();
  await button(page, "Lose").click();
  await page.locator("[aria-current=step]", { hasText: "Lost" }).waitFor();
  expect(await button(page, "Reopen").count()).toBe(0);

  await page.getByRole("tab", { name: "Shares" }).click();
  await button(page, "Share").click();
  await choose(page, "Share with", /Mary Major/, "mary");
  await dialog.getByLabel("View and edit").check();
  await dialog.getByLabel("Ends").fill("2001-01-01T09:00");
  await button(dialog, "Share").click();
  await dialog.locator("[aria-invalid=true]").waitFor();
  await checkThemes(page, "records-share-dialog");
  await dialog.getByLabel("Ends").fill("2099-01-01T09:00");
  await button(dialog, "Share").click();
  const share = page.getByRole("row", { name: /Mary Major/ });
  expect(await share.innerText()).toMatch(/View and edit\s+Jan 1, 2099, 9:00/);
  await checkThemes(page, "records-shares");
  await button(share, "End").click();
  await button(dialog, "End share").click();
  await page.getByText("It is not shared with anyone").waitFor();
  await ask(`mutation { deleteOpportunity(id: "${new URL(page.url()).pathname.split("/").at(-1)}") { id } }`);
});

it("lets a Sales Rep add a child to his own record by keyboard alone", async () => {
  const page = await demo.open("john", `records/Account/${await idOf("Account", "Alder")}`);
  await button(page, "New note").press("Enter");
  await page.locator("[role=dialog] input:focus").waitFor();
  expect(await dialogOf(page).getByLabel("Owner").count()).toBe(0);
  await page.keyboard.type("Lunch");
  await page.keyboard.press("Enter");
  await page.getByRole("region", { name: "Notes" }).getByRole("link", { name: "Lunch" }).waitFor();
  expect(await page.locator(":focus").innerText()).toBe("New note");
  await page.getByRole("link", { name: "Lunch" }).press("Enter");
  await page.getByRole("heading", { name: "Lunch" }).waitFor();
  await page.getByRole("tab", { name: "Details" }).press("ArrowRight");
  await page.getByRole("link", { name: "Parent: Alder Logistics" }).waitFor();
});

it("leaves out of a Sales Rep's bulk edit the records that he may not edit", async () => {
  const page = await demo.open("john", "records/Account");
  await page.getByLabel("Select all on this page").check();
  await button(page, "Edit").click();
  await choose(page, "Field", "Employees");
  await page.getByLabel("New value").fill("77");
  await page.getByText("2 of 3 will be left out").waitFor();
  await checkThemes(page, "records-bulk-edit");
  await button(page, "Change 1 account").click();
  await page.getByRole("row", { name: /Alder/ }).getByText("77", { exact: true }).waitFor();
  const { accounts } = await ask("{ accounts(filter: { employees: { eq: 77 } }) { nodes { name } } }", "john");
  expect(accounts.nodes).toEqual([{ name: "Alder Logistics" }]);
});

it("searches, sorts, filters, pages and exports, with all of it in the URL", async () => {
  const inputs = Array.from({ length: 30 }, (_, index) => `{ name: "Paged ${10 + index}", estimatedValue: ${index} }`);
  await ask(`mutation { createLeads(inputs: [${inputs.join()}]) { ids } }`);
  const paged = (from: number, to: number) =>
    Array.from({ length: Math.abs(to - from) + 1 }, (_, index) => `Paged ${from + index * Math.sign(to - from)}`);
  const page = await demo.open("admin", "records/Lead");
  await page.getByRole("table").waitFor();
  await checkThemes(page, "records-list");
  await page.getByLabel("Search leads").fill("paged");
  await expectTitles(page).toEqual(paged(10, 34));
  await button(page, "Next").click();
  await expectTitles(page).toEqual(paged(35, 39));
  await button(page, "Name").click();
  await expectTitles(page).toEqual(paged(39, 15));

  await button(page, "Filter").click();
  await choose(page, "Field", "Estimated value");
  await page.getByLabel("Value", { exact: true }).fill("27");
  await checkThemes(page, "records-filter-dialog");
  await button(page, "Add filter").click();
  await expectTitles(page).toEqual(paged(39, 37));
  await button(page, "Columns").click();
  await page.getByRole("checkbox", { name: "Estimated value" }).check();
  await page.reload();
  await expectTitles(page).toEqual(paged(39, 37));
  await page.getByRole("columnheader", { name: "Estimated value" }).waitFor();
  await page.setViewportSize({ width: 820, height: 900 });
  await checkThemes(page, "records-list-tablet");

  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export").click()]);
  expect((await readFile(await download.path(), "utf8")).match(/Paged \d+/g)).toEqual(paged(39, 37));
  await button(page, "Remove: Estimated value is at least 27").click();
  await page.getByText("30 leads").waitFor();

  await page.goto(`${demo.url()}/console/records/Lead?search=paged&sort=gone&filter=[["gone","eq",1]]`);
  await page.getByText("The filter in this address cannot be used").waitFor();
  await expectTitles(page).toEqual(paged(10, 34));
});

it("says when the server is out of reach, and recovers", async () => {
  const page = await demo.open("john", "records/Account");
  await page.routeWebSocket("**/graphql", (socket) => socket.close());
  await page.reload();
  await page.getByRole("table").waitFor();
  await page.getByText("Not live").waitFor();
  await page.route("**/graphql", (route) => route.abort());
  await page.getByText("Mine", { exact: true }).click();
  await page.getByText("The server did not answer.").waitFor();
  await checkThemes(page, "records-error");
  await page.unroute("**/graphql");
  await button(page, "Try again").click();
  await expectTitles(page).toEqual(["Alder Logistics"]);
});

it("moves, assigns and deletes many records, and brings one back from the bin", async () => {
  await ask(`mutation { createLeads(inputs: [{ name: "Batch one" }, { name: "Batch two" }]) { ids } }`);
  const page = await demo.open("admin", "records/Lead?search=batch");
  const dialog = dialogOf(page);
  const onAll = async (action: string) => {
    await page.getByLabel("Select all on this page").check();
    await button(page.getByRole("group", { name: "Selected records" }), action).click();
  };
  await page.getByLabel("Select Batch one").check();
  await checkThemes(page, "records-selected");
  await onAll("Change step");
  await choose(page, "Transition", "Qualify");
  await button(dialog, "Move 2 leads").click();
  await page.getByRole("cell", { name: "Qualified" }).nth(1).waitFor();
  await onAll("Assign");
  await choose(page, "New owner", "Mary Major", "mary");
  await button(dialog, "Assign 2 leads").click();
  await page.getByRole("cell", { name: "Mary Major" }).nth(1).waitFor();
  await onAll("Delete");
  await button(dialog, "Delete 2 leads").click();
  await page.getByText("No lead matches").waitFor();
  await checkThemes(page, "records-empty");

  await page.getByRole("tab", { name: "Bin" }).click();
  await page.getByText("2 leads in the bin").waitFor();
  await checkThemes(page, "records-bin");
  await button(page.getByRole("row", { name: /Batch one/ }), "Restore").click();
  await button(dialog, "Restore").click();
  await page.getByText("1 lead in the bin").waitFor();
  await button(page.getByRole("row", { name: /Batch two/ }), "Delete for good").click();
  await button(dialog, "Delete for good").click();
  await page.getByText("The bin is empty").waitFor();
  const { leads } = await ask(`{ leads(search: "batch") { nodes { name ownerName workflows { step } } } }`);
  expect(leads.nodes).toEqual([{ name: "Batch one", ownerName: "Mary Major", workflows: [{ step: "qualified" }] }]);
});

it("creates from the global organization, and asks for an owner to restore what a departed user had", async () => {
  const main = await idOf("Organization", "Main");
  const { createUser } = await ask(`mutation {
    createUser(input: { username: "leaver", organizationId: "${main}", ownerId: "${await idOf("BusinessUnit", "Main Unit")}" }) { id }
  }`);
  const page = await demo.open("admin", "records/Lead");
  await page.getByRole("button", { name: "Organization: Main" }).click();
  await page.getByRole("menuitem", { name: "Headquarters" }).click();
  await page.getByRole("columnheader", { name: "Organization" }).waitFor();
  await button(page, "New lead").click();
  const dialog = dialogOf(page);
  await dialog.getByLabel("Name").fill("Orphan");
  await choose(page, "Organization", "Main");
  await choose(page, "Owner", "leaver", "leaver");
  await button(dialog, "Create lead").click();
  await button(page, "More actions").click();
  await page.getByRole("menuitem", { name: "Delete" }).click();
  await button(dialog, "Delete lead").click();
  await page.getByRole("tab", { name: "Bin" }).click();
  await ask(`mutation { deleteUser(id: "${createUser.id}") { id } }`);
  await button(page.getByRole("row", { name: /Orphan/ }), "Restore").click();
  await button(dialog, "Restore").click();
  await choose(page, "New owner", "John Doe", "john");
  await button(dialog, "Restore").click();
  await page.getByText("Restored Orphan.").waitFor();
  const { leads } = await ask(`{ leads(search: "orphan") { nodes { ownerName organizationId } } }`);
  expect(leads.nodes).toEqual([{ ownerName: "John Doe", organizationId: main }]);
});

it("follows others' changes live, loses neither side of a conflict, and tells the history", async () => {
  const page = await demo.open("admin", "records/Opportunity?search=joint");
  await isLive(page);
  const { createOpportunity } = await ask(
    `mutation { createOpportunity(input: { name: "Joint venture", amount: 5000 }) { id } }`,
  );
  await page.getByRole("link", { name: "Joint venture" }).click();
  await button(page, "Propose").click();
  await page.locator("[aria-current=step]", { hasText: "Proposal" }).waitFor();
  await button(page, "Edit").click();
  const dialog = dialogOf(page);
  await dialog.getByLabel("Amount").fill("7500.5");
  await choose(page, "Account", "Harbor Labs", "harb");
  await ask(`mutation { updateOpportunity(id: "${createOpportunity.id}", input: { probability: 45 }) { id } }`);
  await button(dialog, "Save").click();
  await dialog.getByText("They changed: Probability.").waitFor();
  await checkThemes(page, "records-conflict");
  await button(dialog, "Save").click();
  await page.getByRole("link", { name: "Harbor Labs" }).waitFor();
  expect(await page.getByRole("region", { name: "Opportunity", exact: true }).innerText()).toMatch(
    /7,500\.50\s+Probability\s+45/,
  );
  await checkThemes(page, "records-record");

  await page.getByRole("tab", { name: "History" }).click();
  const history = page.getByRole("list", { name: "History" });
  await history.getByRole("link", { name: "Harbor Labs" }).waitFor();
  expect(await history.innerText()).toMatch(/Amount\s+5,000\s*7,500\.50[^]*Prospecting\s*Proposal[^]*created it/);
  await checkThemes(page, "records-history");
  await ask(`mutation { deleteOpportunity(id: "${createOpportunity.id}") { id } }`);
  await page.getByRole("heading", { name: "Opportunity not found" }).waitFor();
});

it("says who can reach a record, and links the reason why someone cannot to its cause", async () => {
  const page = await demo.open("grace", `records/Account/${await idOf("Account", "Juniper")}?tab=access`);
  const holders = page.getByRole("region", { name: "Who can view it" });
  await holders.getByRole("link", { name: "robert" }).waitFor();
  expect(await holders.getByRole("link", { name: "mary" }).count()).toBe(0);
  await choose(page, "Ask about", /Mary Major/, "mary");
  await page.getByRole("heading", { name: "mary cannot view this account" }).waitFor();
  await checkThemes(page, "records-why-not");
  await page.getByRole("link", { name: "Role: Sales Manager" }).click();
  await page.getByRole("heading", { name: "Sales Manager" }).waitFor();

  await page.goto(
    `${demo.url()}/console/records/Opportunity/${await idOf("Opportunity", "Clinic onboarding")}?tab=access&action=EDIT`,
  );
  await button(page, "Why mike in Second?").click();
  await page.getByRole("heading", { name: "mike can edit this opportunity" }).waitFor();
});

it("links a share with a team, and a sharing rule, from the chain", async () => {
  const [id, john, main] = await Promise.all([
    idOf("Account", "Ivy"),
    idOf("User", "john"),
    idOf("Organization", "Main"),
  ]);
  const { createTeam } = await ask(`mutation { createTeam(input: { name: "Bakers", memberIds: ["${john}"] }) { id } }`);
  await ask(`mutation { shareRecord(id: "${id}", granteeId: "${createTeam.id}") { id } }`);
  const { createSharingRule } = await ask(`mutation {
    createSharingRule(input: { name: "Ivy for all", entity: "Account", filter: { name: { startsWith: "Ivy" } }, granteeId: "${main}", actions: [VIEW] }) { id }
  }`);
  const page = await demo.open("admin", `records/Account/${id}?tab=access&user=${john}`);
  await page.getByRole("heading", { name: "john can view this account" }).waitFor();
  const target = (name: string) => page.getByRole("link", { name }).getAttribute("href");
  expect(await target("Team: Bakers")).toBe(`/console/teams/${createTeam.id}`);
  expect(await target("Sharing rule: Ivy for all")).toBe(`/console/sharing-rules/${createSharingRule.id}`);
  await checkThemes(page, "records-why");
  await ask(
    `mutation { deleteTeam(id: "${createTeam.id}") { id } deleteSharingRule(id: "${createSharingRule.id}") { id } }`,
  );
});

it("charts one pipeline as each viewer sees it, and loads the chart library only then", async () => {
  const page = await demo.open("admin", "records/Opportunity");
  await page.getByRole("table").waitFor();
  const loaded = () =>
    page.evaluate(() => performance.getEntriesByType("resource").filter(({ name }) => name.includes("/bars-")).length);
  expect(await loaded()).toBe(0);
  await page.getByRole("tab", { name: "Chart" }).click();
  await choose(page, "Compare with what others see", /John Doe/, "john");
  await choose(page, "Compare with what others see", /Mary Major/, "mary");
  await page.keyboard.press("Escape");
  await page.getByRole("columnheader", { name: "Mary Major" }).waitFor();
  await page.locator(".recharts-bar-rectangle").first().waitFor({ state: "attached" });
  expect(await loaded()).toBe(1);

  const expected = [];
  for (const username of ["admin", "john", "mary"]) {
    const filter = `{ workflowStep: { workflow: "opportunity_sales", in: ["proposal"] } }`;
    const { opportunities } = await ask(
      `{ opportunities(filter: ${filter}) { aggregates { amount { sum } } } }`,
      username,
    );
    expected.push(Number(opportunities.aggregates.amount.sum));
  }
  const cells = await page
    .getByRole("row", { name: /^Proposal/ })
    .getByRole("cell")
    .allInnerTexts();
  expect(cells.map((text) => Number(text.replaceAll(",", "")))).toEqual(expected);
  expect(expected[0]).toBeGreaterThan(expected[1]);
  await checkThemes(page, "records-chart");
  await choose(page, "Group by", "Close date, by month");
  await page.getByRole("heading", { name: "Amount by close date, by month" }).waitFor();
});

it("serves a new custom entity unaided, even one that has no GraphQL types of its own", async () => {
  await ask(`mutation { createEntity(input: { name: "Viewer", ownershipType: USER, fields: [
    { name: "label", type: STRING, required: true }, { name: "constructor", type: SELECT, options: ["a", "b"] }
    { name: "seenAt", type: DATETIME }, { name: "cost", type: DECIMAL }, { name: "isPaid", type: BOOLEAN }
    { name: "contract", type: REFERENCE, target: "Contract" }, { name: "keeper", type: REFERENCE, target: "User" }
  ] }) { entity { name } } }`);
  // With these there are more entities than the navigation lists.
  for (const name of ["Asset", "Visit"]) {
    await ask(
      `mutation { createEntity(input: { name: "${name}", ownershipType: NONE, fields: [] }) { entity { name } } }`,
    );
  }
  const page = await demo.open("admin");
  await page.getByRole("link", { name: "All records" }).click();
  await page.getByRole("heading", { name: "All records" }).waitFor();
  await checkThemes(page, "records-index");
  await page.getByRole("main").getByRole("link", { name: "Viewers" }).click();
  await button(page, "New viewer").click();
  await page.getByLabel("Label").fill("First");
  await page.getByLabel("Cost").fill("12");
  await page.getByLabel("Seen at").pressSequentially("03");
  await choose(page, "Constructor", "b");
  await choose(page, "Is paid", "No");
  await choose(page, "Contract", /Birchwood/, "birch");
  await choose(page, "Keeper", "mary", "mary");
  await button(page, "Create viewer").click();
  await page.getByText("Enter a complete date and time.").waitFor();
  await page.getByLabel("Seen at").fill("2030-03-04T05:06");
  await button(page, "Create viewer").click();
  await page.getByRole("link", { name: "Mary Major" }).waitFor();
  await button(page, "Edit").click();
  await button(page, "Clear: Keeper").click();
  await button(page, "Save").click();
  await page.getByRole("link", { name: "Mary Major" }).waitFor({ state: "detached" });
  const { customRecords } = await ask(`{ customRecords(entity: "Viewer") { nodes { values } } }`);
  expect(customRecords.nodes[0].values).toMatchObject({
    constructor: "b",
    isPaid: false,
    keeper: null,
    seenAt: expect.stringMatching(/^2030-03-04T05:06/),
  });

  await page.goto(`${demo.url()}/console/records/Viewer?sort=-constructor&filter=[["isPaid","not",true]]`);
  await page
    .getByRole("row", { name: /First/ })
    .getByRole("link", { name: /Birchwood/ })
    .waitFor();
  await page.getByRole("tab", { name: "Chart" }).click();
  await page.getByRole("row", { name: "b 12" }).waitFor();

  await page.goto(`${demo.url()}/console/records/Asset`);
  await page.getByText("No assets to show").waitFor();
  await button(page, "New asset").click();
  await button(page, "Create asset").click();
  await page.getByRole("heading", { name: "Asset", exact: true, level: 1 }).waitFor();
});
