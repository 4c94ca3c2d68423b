// Themes, the names of keys, phones and licences.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";

import { SITE } from "./browser.js";
import { IS_FIREFOX } from "./launch.js";
import { PHONE, visiting } from "./visiting.js";

// Runs in a page. Returns whether it is dark, and the texts that stand out less than WCAG's 4.5 to 1.
function contrasts(body) {
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  const linear = (value) => (value <= 10 ? value / 3294 : (value / 269 + 0.0513) ** 2.4);
  const luminance = (colour) => channels(colour).slice(0, 3).reduce((sum, value, index) => sum + linear(value) * [0.2126, 0.7152, 0.0722][index], 0);
  const background = (node) => (channels(getComputedStyle(node).backgroundColor)[3] === 0 ? background(node.parentElement) : getComputedStyle(node).backgroundColor);
  const hasText = (node) => [...node.childNodes].some((child) => child instanceof Text && child.data.trim());
  const isFaint = (node) => {
    const [darker, lighter] = [getComputedStyle(node).color, background(node)].map(luminance).sort((one, other) => one - other);
    return (lighter + 0.05) / (darker + 0.05) < 4.5;
  };
  const shown = [...body.querySelectorAll(":not(svg *, [aria-disabled=true])")].filter((node) => node.checkVisibility() && hasText(node));
  return { isDark: luminance(background(body)) < 0.1, faint: shown.filter(isFaint).map((node) => node.textContent) };
}

visiting(
  "the page and the stepper follow the system's theme, and can be read in both",
  async (visitor, page) => {
    await visitor.run('(define (f x) (map display x) (car x)) ; a comment\n(f (string-length "five"))');
    const checkBoth = async (body) => {
      for (const colorScheme of ["dark", "light"]) {
        await page.emulateMedia({ colorScheme });
        await body.evaluate(async (_, wanted) => {
          while (!matchMedia(`(prefers-color-scheme: ${wanted})`).matches) await new Promise(requestAnimationFrame);
        }, colorScheme);
        assert.deepEqual(await body.evaluate(contrasts), { isDark: colorScheme === "dark", faint: [] });
      }
    };
    await checkBoth(page.locator("body"));
    await page.click("#step");
    await page.frameLocator("iframe").locator("#steps li").last().click();
    await checkBoth(page.frameLocator("iframe").locator("body"));
  },
  { skip: IS_FIREFOX && "the driver cannot change Firefox's theme" },
);

visiting(
  "a Mac is shown its own keys",
  async (visitor, page) => {
    assert.match(await visitor.text("#program-section .keys"), /^⌘Return runs .* ⌘I indents/);
    assert.match(await page.getAttribute("#step", "title"), /\(⇧⌘Return\)/);
    assert.doesNotMatch(await page.innerHTML("body"), /Ctrl/);
    await visitor.write("(* 6 7)");
    await page.keyboard.press("Meta+Enter");
    await visitor.until("#output", "42");
  },
  { userAgent: "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.0 Safari/605.1.15" },
);

visiting(
  "on a phone the drafts fit the screen, and no text is so small that editing it would zoom",
  async (visitor, page) => {
    await visitor.write(`(define ${"long".repeat(40)} 1)`);
    await page.tap("#share");
    await page.locator("#link").waitFor();
    const sizes = await page.locator(".cm-content, #link").evaluateAll((all) => all.map((it) => getComputedStyle(it).fontSize));
    assert.deepEqual(sizes, ["16px", "16px", "16px"]);
    await page.tap("#show-drafts");
    const edges = await page.locator("#drafts, #drafts button").evaluateAll((all) => all.map((it) => it.getBoundingClientRect().right));
    assert.ok(edges.length === 5 && edges.every((edge) => edge <= 375), `${edges}`);
  },
  { ...PHONE, skip: IS_FIREFOX && "the driver cannot give Firefox a touch screen" },
);

visiting("the page links to its licences", async (visitor, page) => {
  await page.click("#licences");
  await visitor.until("body", "The playground is made of these works");
});

// A crate that can panic leaves the path of its source in the module.
test("each crate that the module names has its licence's text", () => {
  const read = (name, encoding) => fs.readFileSync(new URL(name, SITE), encoding);
  const module = read(fs.readdirSync(SITE).find((name) => name.endsWith(".wasm")), "latin1");
  const crates = new Set([...module.matchAll(/cargo\/registry\/src\/[^/]+\/([\w-]+)-(\d[\w.+-]*)\//g)].map(([, name, version]) => `${name} ${version}`));
  const headings = read("licences.txt", "utf8").split(/^=+$/m).slice(1).flatMap((part) => part.split("\n"));
  // Where the standard library is built from source, its own crates are named too.
  const locked = fs.readFileSync(new URL("../../../Cargo.lock", import.meta.url), "utf8").replaceAll('"\nversion = "', " ");
  const own = [...crates].filter((crate) => locked.includes(`"${crate}"`));
  assert.ok(own.length > 10, `${own}`);
  assert.deepEqual(own.filter((crate) => !headings.includes(crate)), []);
});
