// Serves the built site as the plainest host would, and opens it in a headless browser.

import fs from "node:fs";
import http from "node:http";

import { IS_FIREFOX, launch } from "./launch.js";

export const SITE = new URL("../site/", import.meta.url);
// The site must work from any folder of a host, with no header but these types.
const FOLDER = "/some/folder/";
const TYPES = { html: "text/html", js: "text/javascript", css: "text/css", txt: "text/plain" };
const PATIENCE_MILLISECONDS = 60_000;

export async function start() {
  const requests = [];
  const server = http.createServer(({ url }, response) => {
    requests.push(url);
    const name = url.replace(FOLDER, "") || "index.html";
    if (!fs.readdirSync(SITE).includes(name)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[name.split(".").pop()] ?? "application/octet-stream" });
    response.end(fs.readFileSync(new URL(name, SITE)));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const address = `http://127.0.0.1:${server.address().port}${FOLDER}`;
  const browser = await launch();
  const visit = async (fragment = "", { script, ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(PATIENCE_MILLISECONDS);
    if (script) await context.addInitScript(script);
    const visitor = new Visitor(await context.newPage());
    await visitor.page.goto(address + fragment);
    await visitor.ready();
    return visitor;
  };
  return { address, requests, visit, close: () => browser.close().then(() => server.close()) };
}

// Does what a person could.
export class Visitor {
  failures = [];

  constructor(page) {
    this.page = page;
    page.on("pageerror", (error) => this.failures.push(error.message));
    page.on("dialog", (dialog) => this.failures.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  }

  text(selector) {
    return this.page.locator(selector).textContent();
  }

  async program() {
    return (await this.page.locator("#editor .cm-line").allTextContents()).join("\n");
  }

  until(selector, hasText) {
    return this.page.locator(selector, { hasText }).first().waitFor();
  }

  ready() {
    return this.until("#status", "Ready");
  }

  // A frame runs in a process of its own, which hears of the focus a little later.
  async untilFocused(frame) {
    const deadline = Date.now() + PATIENCE_MILLISECONDS;
    while (!(await frame.locator("body").evaluate(() => document.hasFocus()))) {
      if (Date.now() > deadline) throw new Error("the frame never had the focus");
    }
  }

  async write(text) {
    await this.page.locator("#editor .cm-content").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    // Firefox's driver would leave a line break if it wrote over the selection.
    if (IS_FIREFOX) await this.page.keyboard.press("Backspace");
    await this.page.keyboard.insertText(text);
  }

  // The status, once nothing is running.
  async ending() {
    await this.page.locator('#stop[aria-disabled="true"]').waitFor({ state: "attached" });
    return this.text("#status");
  }

  async begin(text) {
    if (text !== undefined) await this.write(text);
    await this.page.click("#run");
  }

  // The output.
  async run(text) {
    await this.begin(text);
    await this.ending();
    return this.text("#output");
  }

  // What the entry adds to the output.
  async enter(entry) {
    await this.page.locator("#prompt .cm-content").focus();
    await this.page.keyboard.insertText(entry);
    await this.page.keyboard.press("Enter");
    await this.ending();
    const added = await this.page.locator("#output > .entry:not(:has(~ .entry)) ~ *").allTextContents();
    return added.join("");
  }
}
