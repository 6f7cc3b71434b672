// `npm run screenshot` takes the README's picture: the Sales Rep's role matrix, on a fresh demo.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { start } from "../../../src/server/start.js";
import { launchChromium } from "../../support/chromium.js";

const PICTURE = "docs/images/role-matrix.png";

async function takePicture(url: string) {
  const browser = await launchChromium();
  try {
    const viewport = { width: 1400, height: 800 };
    const page = await browser.newPage({ viewport, deviceScaleFactor: 1.5, reducedMotion: "reduce" });
    await page.goto(`${url}/console/roles`);
    await page.getByRole("button", { name: /^Administrator/ }).click();
    await page.getByRole("link", { name: "Sales Rep" }).click();
    await page.getByLabel("View Account", { exact: true }).waitFor();
    await page.mouse.move(0, 0);
    await page.screenshot({ path: PICTURE });
  } finally {
    await browser.close();
  }
}

const folder = await mkdtemp(join(tmpdir(), "ambit-screenshot-"));
const server = await start({ demo: true, env: { PORT: "0", AMBIT_DATA_DIR: folder, AMBIT_LOG_LEVEL: "error" } });
try {
  await takePicture(server.url);
  console.log(`Wrote ${PICTURE}.`);
} finally {
  await server.stop();
  await rm(folder, { recursive: true, force: true });
}
