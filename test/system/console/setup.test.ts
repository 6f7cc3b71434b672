import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { expect, it } from "vitest";
import { checkScreen, checkThemes, useDemo } from "./support.js";

const demo = useDemo();

async function definitionOf(entity: string) {
  const text =
    "{ entities { name parent ownershipType fields { name type required options target connection onDelete } } }";
  return (await (await demo.client("admin")).run(text)).entities.find(({ name }) => name === entity);
}

async function submit(page: Page, action: string) {
  await page.getByRole("dialog").getByRole("button", { name: action }).click();
}

async function drop(page: Page, name: string, lines: string[]) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name, { type: "text/csv" }));
      return transfer;
    },
    [name, lines.join("\n")],
  );
  await page.getByText("Drop a").dispatchEvent("drop", { dataTransfer });
}

it("defines an entity and its fields, with errors at their fields, and deletes it", async () => {
  const page = await demo.open("admin", "entities");
  await page.getByRole("link", { name: "Contract", exact: true }).waitFor();
  await checkThemes(page, "entities");
  await page.getByRole("button", { name: "New entity" }).click();
  const dialog = page.getByRole("dialog");
  const name = dialog.getByRole("textbox", { name: "Name" });
  await name.fill("account");
  await dialog.getByLabel("Description").fill("<b>Equipment</b> at a customer's site.");
  await page.keyboard.press("Enter");
  await name.and(page.locator("[aria-invalid=true]")).waitFor();
  await checkScreen(page, "entity-new");
  await name.fill("Asset");
  await dialog.getByLabel("Parent").selectOption("Account");
  await submit(page, "Create entity");
  await page.getByRole("heading", { name: "Asset" }).waitFor();
  await page.getByText("<b>Equipment</b>").waitFor();

  await page.getByRole("button", { name: "Add field" }).click();
  await name.fill("soldIn");
  await dialog.getByLabel("Holds").selectOption("Reference");
  await dialog.getByLabel("Refers to").selectOption("Opportunity");
  const connection = dialog.getByLabel("List on Opportunity");
  await connection.fill("amount");
  await submit(page, "Add field");
  await connection.and(page.locator("[aria-invalid=true]")).waitFor();
  await checkThemes(page, "entity-field");
  await connection.fill("assets");
  await dialog.getByLabel("Protect the Opportunity").check();
  await submit(page, "Add field");
  await dialog.waitFor({ state: "detached" });

  await page.getByRole("button", { name: "Add field" }).click();
  await name.fill("condition");
  await dialog.getByLabel("Holds").selectOption("Choice");
  await dialog.getByLabel("Choices").fill("New\n Used \n");
  await submit(page, "Add field");
  await page.getByRole("button", { name: "Edit condition" }).click();
  await dialog.getByLabel("Choices").fill("New\nUsed\nBroken, for parts");
  await dialog.getByRole("checkbox", { name: "Required" }).check();
  await submit(page, "Save field");
  await page.getByText("New · Used · Broken, for parts").waitFor();
  await dialog.waitFor({ state: "detached" });
  await checkThemes(page, "entity");
  const { fields, parent } = await definitionOf("Asset");
  expect(parent).toBe("account");
  expect(fields).toContainEqual(
    expect.objectContaining({ name: "soldIn", target: "Opportunity", connection: "assets", onDelete: "REFUSE" }),
  );
  expect(fields).toContainEqual(
    expect.objectContaining({ required: true, options: ["New", "Used", "Broken, for parts"] }),
  );

  await page.getByRole("button", { name: "Remove soldIn" }).click();
  expect(await dialog.getByRole("button", { name: "Remove field" }).isDisabled()).toBe(true);
  await dialog.getByRole("textbox").fill("soldIn");
  await checkScreen(page, "entity-remove-field");
  await page.keyboard.press("Enter");
  await page.getByRole("row", { name: /^soldIn/ }).waitFor({ state: "detached" });
  await page.getByRole("button", { name: "Delete" }).click();
  await dialog.getByRole("textbox").fill("Asset");
  await submit(page, "Delete entity");
  await page.getByRole("heading", { name: "Entities" }).waitFor();
  expect(await definitionOf("Asset")).toBeUndefined();
});

it("imports a dropped file after its suggested columns and a dry run", async () => {
  const mary = await demo.client("mary");
  const imported = async () =>
    (await mary.run('{ accounts(search: "Imported", first: 1) { totalCount nodes { name employees phone } } }'))
      .accounts;
  const page = await demo.open("mary", "import?entity=Account");
  await page.getByText("Drop a").waitFor();
  await checkThemes(page, "import");
  const rows = Array.from(
    { length: 3000 },
    (_, index) => `Imported <i>${index}</i>,555 01${index % 100},${index + 5},Hot`,
  );
  await drop(page, "customers.csv", ["Account Name,Phone,Crew,Rating", ...rows]);
  const choice = (column: string) => page.getByLabel(`Import ${column} as`);
  await page.getByRole("row", { name: /^Account Name Suggested Imported <i>0/ }).waitFor();
  expect(await choice("Account Name").inputValue()).toBe("name");

  await choice("Rating").selectOption("Employees");
  await page.getByRole("row", { name: /^2, 3, 4 and 997 more Rating/ }).waitFor();
  await checkScreen(page, "import-problems");
  await choice("Crew").selectOption("Employees");
  await page.getByText("Rating goes there too").waitFor();
  await choice("Rating").selectOption("Skip this column");
  await page.getByText("would create 3,000 records and update 0").waitFor();
  await checkThemes(page, "import-dry-run");
  expect((await imported()).totalCount).toBe(0);

  // The bar may be full in a moment, so the page itself notes what it shows.
  await page.evaluate(() => {
    const seen = (window["seen"] = new Set());
    const note = () => seen.add(document.querySelector("[role=progressbar]")?.getAttribute("aria-valuenow"));
    new MutationObserver(note).observe(document.body, { subtree: true, attributes: true, childList: true });
  });
  await page.getByRole("button", { name: "Import", exact: true }).click();
  await page.getByRole("heading", { name: "Importing" }).or(page.getByText("Created 3,000")).waitFor();
  await page.screenshot({ path: "test/artifacts/console/import-progress.png" });
  await page.getByText("Created 3,000 Account records and updated 0").waitFor();
  expect(await page.evaluate(() => [...window["seen"]].some((value) => value > 10))).toBe(true);
  await checkThemes(page, "import-done");
  expect(await imported()).toEqual({
    totalCount: 3000,
    nodes: [{ name: "Imported <i>0</i>", employees: 5, phone: "555 010" }],
  });

  await page.getByRole("button", { name: "Import another file" }).click();
  await page.setViewportSize({ width: 820, height: 1100 });
  const buffer = Buffer.from("name,employees\nImported <i>0</i>,7\nImported <i>new</i>,8");
  await page.locator("input[type=file]").setInputFiles({ name: "again.csv", mimeType: "text/csv", buffer });
  await page.getByText("would create 2 records").waitFor();
  await page.getByLabel("Update a record that has the same").selectOption("Name");
  await page.getByText("would create 1 record and update 1").waitFor();
  await checkScreen(page, "import-tablet");
});

it("replaces values, keeps the mapping for a corrected file, and reads a workbook's sheets", async () => {
  const page = await demo.open("admin", "import?entity=Opportunity");
  await drop(page, "deals.csv", ["Kauppa,Vaihe,Summa", "Pilotti,Tarjous,paljon"]);
  for (const [column, field] of [
    ["Kauppa", "Name"],
    ["Vaihe", "Step"],
    ["Summa", "Amount"],
  ]) {
    await page.getByLabel(`Import ${column} as`).selectOption(field);
  }
  await page.getByRole("row", { name: /^2 Summa/ }).waitFor();
  await page.getByRole("button", { name: "Choose another file" }).click();
  await drop(page, "deals.csv", ["Kauppa,Vaihe,Summa", "Pilotti,Tarjous,1200"]);
  await page.getByRole("row", { name: /^2 Vaihe/ }).waitFor();
  await page.getByRole("button", { name: "Replace a value" }).click();
  const replacement = page.getByRole("group", { name: "Replacement 1" });
  await replacement.getByLabel("In").selectOption("Step");
  await replacement.getByLabel("Read").fill("Tarjous");
  await replacement.getByLabel("As").fill("proposal");
  await page.getByText("would create 1 record").waitFor();
  await checkScreen(page, "import-replacement");
  await page.getByRole("button", { name: "Import", exact: true }).click();
  await page.getByRole("button", { name: "Import another file" }).click();
  const text = '{ opportunities(search: "Pilotti") { nodes { amount workflows { step } } } }';
  const { opportunities } = await (await demo.client("admin")).run(text);
  expect(opportunities.nodes).toEqual([{ amount: "1200", workflows: [{ step: "proposal" }] }]);

  const buffer = readFileSync("test/features/import-export/workbooks/xlsxwriter.xlsx");
  await page.locator("input[type=file]").setInputFiles({ name: "deals.xlsx", mimeType: "application/zip", buffer });
  await page.getByText("would create 2 records").waitFor();
  const columns = page.getByRole("region", { name: "Columns" });
  const first = await columns.innerText();
  await page.getByLabel("Sheet").selectOption("More");
  await expect.poll(() => columns.innerText(), { timeout: 20_000 }).not.toBe(first);
});

it("offers a Sales Rep neither, by link or by URL", async () => {
  const page = await demo.open("john", "import");
  await page.getByText("Your roles do not let you import").waitFor();
  expect(await page.getByRole("link", { name: /^(Import|Entities)$/ }).count()).toBe(0);
  await page.goto(`${demo.url()}/console/entities/Contract`);
  await page.getByRole("row", { name: /^renewsOn/ }).waitFor();
  expect(await page.getByRole("main").getByRole("button").count()).toBe(0);
});
