import type { Page } from "playwright-core";
import type { useDemo } from "./support.js";

/** Ways to read and change the demo behind the browser's back. */
export function demoRecords(demo: ReturnType<typeof useDemo>) {
  const clients = new Map<string, ReturnType<typeof demo.client>>();
  async function ask(text: string, username = "admin") {
    if (!clients.has(username)) clients.set(username, demo.client(username));
    return (await clients.get(username)).run(text);
  }
  /** Grace may view every organization. */
  async function idOf(entity: string, text: string): Promise<string> {
    return (await ask(`{ search(text: "${text}", entities: ["${entity}"]) { id } }`, "grace")).search[0].id;
  }
  return { ask, idOf };
}

/** Picks an option of the select with this label, after typing `search` into it. */
export async function choose(page: Page, label: string, option: string | RegExp, search?: string) {
  const input = page.getByRole("combobox", { name: label, exact: true });
  await input.click();
  if (search) await input.fill(search);
  await page.getByRole("option", { name: option, exact: true }).click();
}
