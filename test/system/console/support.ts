import axe from "axe-core";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { DEMO_PASSWORD } from "../../../seeds/demo/index.js";
import { type RunningServer, start } from "../../../src/server/start.js";
import { launchChromium } from "../../support/chromium.js";
import { Client } from "../../support/client.js";

/** The demo company and a browser, for the enclosing file. */
export function useDemo(env: Record<string, string> = {}) {
  let folder: string, server: RunningServer, browser: Browser;
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), "ambit-console-"));
    [server, browser] = await Promise.all([
      start({ demo: true, env: { PORT: "0", AMBIT_DATA_DIR: folder, AMBIT_LOG_LEVEL: "error", ...env } }),
      launchChromium(),
    ]);
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), server?.stop()]);
    await rm(folder, { recursive: true, force: true });
  });
  const client = (username: string) => new Client(server.url).login(username, DEMO_PASSWORD);
  return {
    url: () => server.url,
    client,
    /** A new tab at a path of the console, logged in as `username` if one is given. */
    open: async (username: string | null, path = "") =>
      openTab(browser, `${server.url}/console/${path}`, username && (await client(username)).token),
  };
}

/** The test fails if the page logs an error, which includes whatever the content security policy blocks. */
export async function openTab(browser: Browser, url: string, token?: string | null) {
  const context = await browser.newContext({ viewport: { width: 1360, height: 860 }, reducedMotion: "reduce" });
  context.setDefaultTimeout(20_000);
  const page = await context.newPage();
  const errors: string[] = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  onTestFinished(async ({ task }) => {
    if (task.result?.state === "fail") await page.screenshot({ path: "test/artifacts/console/failure.png" });
    await context.close();
    // The browser also logs each answer whose status is not 200, and journeys provoke those on purpose.
    expect(errors.filter((text) => !text.startsWith("Failed to load resource"))).toEqual([]);
  });
  if (token) {
    // Only once, so that logging out or switching organization outlasts a reload.
    await page.addInitScript((first) => {
      if (!sessionStorage.getItem("started")) sessionStorage.setItem("ambit:token", first);
      sessionStorage.setItem("started", "yes");
    }, token);
  }
  await page.goto(url);
  return page;
}

/** Expects no serious finding from axe, and saves a screenshot in test/artifacts/console. */
export async function checkScreen(page: Page, name: string) {
  await page.getByRole("status", { name: "Loading" }).first().waitFor({ state: "detached" });
  await page.screenshot({ path: `test/artifacts/console/${name}.png` });
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const found = serious.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  expect.soft(found, name).toEqual([]);
}

/** Checks the screen in the light theme and in the dark one. The page must still be following the system's theme. */
export async function checkThemes(page: Page, name: string) {
  await checkScreen(page, name);
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-mantine-color-scheme=${colorScheme}]`).waitFor();
    // Colours fade into the new theme, and axe would measure them half way.
    await page.waitForFunction(() => !document.getAnimations().some((each) => each instanceof CSSTransition));
    if (colorScheme === "dark") await checkScreen(page, `${name}-dark`);
  }
}
