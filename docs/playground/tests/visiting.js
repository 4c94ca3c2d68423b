// What the tests of the drafts, the prompt, the stepper and the page's looks have in common.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";

import { start } from "./browser.js";

export const site = await start();
after(site.close);

export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true };

export const linkTo = (text) => `#v=1&program=${deflateSync(text).toString("base64url")}`;

// `options` are those of a browser context, and `script` runs before the page's own.
export function visiting(name, check, { fragment, skip, ...options } = {}) {
  test(name, { skip }, async () => {
    const visitor = await site.visit(fragment, options);
    try {
      await check(visitor, visitor.page);
      assert.deepEqual(visitor.failures, []);
    } finally {
      await visitor.page.context().close();
    }
  });
}

export async function reload(visitor) {
  await visitor.page.reload();
  await visitor.ready();
}

// Asks `look` again and again, until it gives what is `wanted`.
export async function eventually(look, wanted) {
  const deadline = Date.now() + 60_000;
  let found = await look();
  while (found !== wanted && Date.now() < deadline) found = await look();
  assert.equal(found, wanted);
}
