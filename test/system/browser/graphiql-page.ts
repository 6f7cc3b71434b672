import type { Browser, Page } from "playwright-core";
import { launchChromium } from "../../support/chromium.js";

const editors = { query: "operation", variables: "variables", headers: "request-headers", result: "response" };

/** Drives GraphiQL in a real Chromium. */
export class GraphiqlPage {
  /** Requests and sockets that went anywhere but the page's own server. */
  readonly outsideRequests: string[] = [];
  /** Console errors, which include what the Content-Security-Policy blocked, and uncaught exceptions. */
  readonly consoleErrors: string[] = [];
  private host = "";

  private constructor(
    private readonly browser: Browser,
    readonly page: Page,
  ) {
    const note = (url: string) => {
      if (/^(http|ws)/.test(url) && new URL(url).host !== this.host) this.outsideRequests.push(url);
    };
    page.context().on("request", (request) => note(request.url()));
    page.on("websocket", (socket) => note(socket.url()));
    page.on("console", (message) => message.type() === "error" && this.consoleErrors.push(message.text()));
    page.on("pageerror", (error) => this.consoleErrors.push(error.message));
  }

  static async launch() {
    const browser = await launchChromium();
    return new GraphiqlPage(browser, await browser.newPage({ viewport: { width: 1400, height: 800 } }));
  }

  async open(url: string) {
    this.host = new URL(url).host;
    await this.page.goto(url);
    await this.page.locator(".graphiql-query-editor .view-line").first().waitFor();
    await this.page.locator(".result-window .monaco-editor").waitFor();
  }

  /** A tab's title is the name of its operation. */
  tabTitles() {
    return this.page.locator(".graphiql-tab-button").allTextContents();
  }

  async selectTab(tab: string | number) {
    const buttons = this.page.locator(".graphiql-tab-button");
    await (typeof tab === "number" ? buttons.nth(tab) : buttons.getByText(tab, { exact: true })).click();
  }

  /** Reads the editor's model, since only the lines in view are in the document. */
  read(editor: keyof typeof editors): Promise<string> {
    return this.page.evaluate(`${model(editor)}.getValue()`);
  }

  async write(editor: "query" | "variables" | "headers", text: string) {
    await this.page.evaluate(`${model(editor)}.setValue(${JSON.stringify(text)})`);
  }

  /** Presses the run button, which also stops a subscription. */
  async press() {
    await this.page.locator(".graphiql-execute-button").click();
  }

  /** Runs the active tab, which holds one operation, and returns its first result. */
  async run() {
    await this.page.evaluate(`${model("result")}.setValue("")`);
    await this.press();
    return this.result();
  }

  async result() {
    let text;
    for (const deadline = Date.now() + 30_000; !(text = await this.read("result"));) {
      if (Date.now() > deadline) throw new Error("GraphiQL shows no result.");
      await this.page.waitForTimeout(25);
    }
    return JSON.parse(text);
  }

  async hasToken() {
    return (await this.page.locator(".token-status").getAttribute("data-in-use")) === "true";
  }

  async screenshot(path: string) {
    await this.page.screenshot({ path });
  }

  close() {
    return this.browser.close();
  }
}

const model = (editor: keyof typeof editors) =>
  `__MONACO.editor.getModels().find((model) => model.uri.path.includes("${editors[editor]}."))`;
