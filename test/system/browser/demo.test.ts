import { mkdir } from "node:fs/promises";
import { expect, it, onTestFinished } from "vitest";
import { startProcess, temporaryFolder } from "../../support/process.js";
import { GraphiqlPage } from "./graphiql-page.js";

it("runs the demo's tabs as they stand, and two users get different answers", async () => {
  const server = await startProcess({ AMBIT_DATA_DIR: await temporaryFolder() }, ["--demo"]);
  const page = await GraphiqlPage.launch();
  onTestFinished(() => page.close());
  await page.open(server.url);
  const run = async (tab: string) => {
    await page.selectTab(tab);
    const { data, errors } = await page.run();
    expect(errors, tab).toBeUndefined();
    return data;
  };
  const revenues = async (tab: string) =>
    Object.fromEntries((await run(tab)).accounts.nodes.map(({ name, annualRevenue }) => [name, annualRevenue]));

  await run("LogInAsJohn");
  expect(await revenues("Accounts")).toEqual({
    "Alder Logistics": "12400000",
    "Birchwood Foods": null,
    "Harbor Labs": null,
  });
  await mkdir("test/artifacts", { recursive: true });
  await page.screenshot("test/artifacts/demo.png");
  await run("Switch");
  expect(await revenues("AccountsAgain")).toEqual({ "Cobalt Marine": null, "Ember Software": "5200000" });
  await run("LogInAsMary");
  expect(await revenues("Accounts")).toEqual({
    "Alder Logistics": "12400000",
    "Birchwood Foods": "48000000",
    "Harbor Labs": "9650000",
  });

  for (const tab of await page.tabTitles()) await run(tab);
  expect(page.outsideRequests).toEqual([]);
  expect(page.consoleErrors).toEqual([]);
});
