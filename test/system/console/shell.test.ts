import { expect, it } from "vitest";
import { checkScreen, useDemo } from "./support.js";

const demo = useDemo();

it("logs in with one click, switches organization and logs out", async () => {
  const page = await demo.open(null);
  await page.getByLabel("Username").fill("john");
  await page.getByLabel("Password", { exact: true }).fill("not his password");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").waitFor();
  await checkScreen(page, "login");

  await page.getByRole("button", { name: /John Doe/ }).click();
  await page.getByRole("heading", { name: "My access" }).waitFor();
  expect(await page.getByRole("row", { name: /^Account Business/ }).innerText()).toContain("Business Unit");
  await checkScreen(page, "my-access");

  await page.getByRole("button", { name: "Organization: Main" }).click();
  await page.getByRole("menuitem", { name: "Second" }).click();
  await page.getByText("What your roles allow you in Second").waitFor();
  await page.getByRole("button", { name: "Use the dark theme" }).click();
  await page.setViewportSize({ width: 820, height: 900 });
  await checkScreen(page, "my-access-dark-tablet");

  await page.getByRole("button", { name: "John Doe" }).click();
  await page.getByRole("menuitem", { name: "Log out" }).click();
  await page.getByRole("heading", { name: "Log in" }).waitFor();
});

it("marks the global organization, and has a page for an unknown address", async () => {
  const page = await demo.open("grace", "no/such/page");
  await page.getByRole("heading", { name: "Page not found" }).waitFor();
  expect(await page.getByRole("button", { name: "Organization: Headquarters" }).innerText()).toContain("Global");
  expect(await page.getByRole("link", { name: "GraphiQL" }).getAttribute("href")).toBe(`${demo.url()}/`);
});

it("loads under 400 KB at first, all from its own server", async () => {
  const page = await demo.open("admin");
  await page.getByRole("heading", { name: "My access" }).waitFor();
  const loads = await page.evaluate(() =>
    (performance.getEntriesByType("resource") as PerformanceResourceTiming[]).map(({ name, encodedBodySize }) => ({
      name,
      encodedBodySize,
    })),
  );
  expect(loads.filter(({ name }) => !name.startsWith(demo.url()))).toEqual([]);
  const bytes = loads.reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0);
  expect(bytes).toBeGreaterThan(100_000);
  expect(bytes).toBeLessThan(400_000);
});
