import type { Locator, Page } from "playwright-core";
import { checkScreen } from "./support.js";

/** Picks from a select, after typing `search` into it if that is given. */
export async function choose(within: Page | Locator, label: string, option: string | RegExp, search?: string) {
  const page = "page" in within ? within.page() : within;
  const input = within.getByRole("combobox", { name: label, exact: true });
  if (search) await input.fill(search);
  else await input.click();
  await page.getByRole("option", { name: option }).click();
}

/** Adds to a select that takes several choices, and closes its list. */
export async function add(page: Page, label: string, option: string) {
  await choose(page.getByRole("dialog"), label, option, option);
  await page.getByRole("dialog").getByRole("heading").first().click();
}

export const press = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true }).click();

export async function pressInMenu(page: Page, name: string) {
  await press(page, "More actions");
  await page.getByRole("menuitem", { name }).click();
}

/** The theme follows the system's until the user picks one, so this works under an open dialog too. */
export async function checkBothThemes(page: Page, name: string) {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-mantine-color-scheme=${colorScheme}]`).waitFor();
    await checkScreen(page, colorScheme === "dark" ? `${name}-dark` : name);
  }
}
