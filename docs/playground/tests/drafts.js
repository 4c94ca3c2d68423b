// No text that was written in the playground is lost.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";

import { Visitor } from "./browser.js";
import { DOWNLOADS, IS_FIREFOX } from "./launch.js";
import { eventually, linkTo, reload, site, visiting } from "./visiting.js";

const MINE = "(define (mine λ) 'precious)";

async function listed(page) {
  await page.click("#show-drafts");
  const texts = await page.locator("#draft-list pre").allTextContents();
  await page.click("#close-drafts");
  return texts;
}

async function press(page, text, label) {
  if (await page.isHidden("#drafts")) await page.click("#show-drafts");
  await page.locator("#draft-list li", { hasText: text }).getByText(label).click();
}

async function append(page, text) {
  await page.locator("#editor .cm-content").focus();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type(text);
}

visiting("two tabs keep a draft each", async (visitor, page) => {
  await visitor.write(MINE);
  const other = new Visitor(await page.context().newPage());
  await other.page.goto(site.address);
  await other.ready();
  assert.equal(await other.program(), MINE);
  await append(other.page, " 2");
  await page.bringToFront();
  await append(page, " 1");
  await other.page.close();
  await reload(visitor);
  assert.equal(await visitor.program(), `${MINE} 1`);
  assert.deepEqual(await listed(page), [`${MINE} 1`, `${MINE} 2`]);
});

visiting("an edited example or link leaves the draft to be restored", async (visitor, page) => {
  await visitor.write(MINE);
  await page.selectOption("#strategy", "name");
  await page.selectOption("#examples", { label: "Sharing" });
  await append(page, "1");
  await page.goto(site.address + linkTo("(linked)"));
  await visitor.until("#editor", "(linked)");
  await append(page, "2");
  await reload(visitor);
  assert.equal(await visitor.program(), "(linked)2");
  assert.equal((await listed(page)).length, 3);
  await press(page, "precious", "Restore");
  await reload(visitor);
  assert.deepEqual([await visitor.program(), await page.inputValue("#strategy")], [MINE, "name"]);
});

visiting("Undo after a reload keeps the text, and so does writing over all of it", async (visitor, page) => {
  await visitor.write(MINE);
  await reload(visitor);
  await page.locator("#editor .cm-content").focus();
  await page.keyboard.press("ControlOrMeta+z");
  await append(page, " 1");
  assert.equal(await visitor.program(), `${MINE} 1`);
  assert.deepEqual(await listed(page), [`${MINE} 1`]);
  await visitor.write("oops");
  await reload(visitor);
  assert.deepEqual(await listed(page), ["oops", `${MINE} 1`]);
});

visiting("a draft can be downloaded, deleted and put back", async (visitor, page) => {
  await visitor.write(MINE);
  // Firefox's driver does not tell of a blob's download. Chromium's does, but gives the file another name.
  const downloading = IS_FIREFOX ? null : page.waitForEvent("download");
  await press(page, "precious", "Download");
  const name = (await downloading)?.suggestedFilename();
  const file = downloading ? await (await downloading).path() : path.join(DOWNLOADS, "mine.scm");
  await eventually(() => fs.promises.readFile(file, "utf8").catch(() => null), MINE);
  assert.equal(name ?? path.basename(file), "mine.scm");
  const count = () => page.evaluate(() => localStorage.length);
  await press(page, "precious", "Delete");
  assert.equal(await count(), 0);
  await press(page, "precious", "Put back");
  assert.equal(await count(), 1);
});

// These are as the playground has written them. They must never change.
const STORED = {
  "reduce-playground-draft": '{"version":1,"text":"(first λ)","strategy":"value","ahead":"off"}',
  "reduce-playground-draft:12-34": '{"version":2,"text":"(second λ)","strategy":"name","ahead":"auto","saved":1798761600000}',
};

visiting("drafts of versions 1 and 2 open, and editing leaves them as they were", async (visitor, page) => {
  await page.evaluate((all) => Object.assign(localStorage, all, { "reduce-playground-draft:damaged": "{" }), STORED);
  await reload(visitor);
  assert.deepEqual([await visitor.program(), await page.inputValue("#strategy")], ["(second λ)", "name"]);
  await press(page, "first", "Restore");
  assert.deepEqual([await page.inputValue("#strategy"), await page.isChecked("#ahead")], ["value", false]);
  await append(page, "!");
  assert.deepEqual(await listed(page), ["(first λ)!", "(second λ)", "(first λ)"]);
  assert.deepEqual(await page.evaluate((keys) => keys.map((key) => localStorage[key]), Object.keys(STORED)), Object.values(STORED));
});

// Safari throws at any mention of the storage when cookies are blocked.
function blockStorage() {
  const get = () => {
    throw new DOMException("The operation is insecure.", "SecurityError");
  };
  for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
}

visiting(
  "a browser that refuses storage is told of, and the page still works",
  async (visitor, page) => {
    assert.equal(await visitor.run("(* 6 7)"), "42\n");
    assert.match(await visitor.text("#notice"), /has not kept the draft/);
    assert.deepEqual(await listed(page), []);
  },
  { script: blockStorage },
);
