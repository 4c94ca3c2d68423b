// The prompt carries on in the machine of the run, and the page's advice fits the page.

import assert from "node:assert/strict";
import { test } from "node:test";

import { inPageWords } from "../src/wording.js";
import { visiting } from "./visiting.js";

visiting("the prompt has the run's draws and its costly work", async (visitor) => {
  const drawn = await visitor.run(`(define drawn (random 1000000000)) (define count 0) drawn
    (let loop ((n 3000000)) (when (> n 0) (set! count (+ count 1)) (loop (- n 1))))`);
  assert.equal(await visitor.enter("drawn"), drawn);
  assert.equal(await visitor.enter("count"), "3000000\n");
});

visiting("the prompt says when the editor has changed, and keeps its definitions through a change of strategy", async (visitor, page) => {
  await visitor.enter("1");
  assert.match(await visitor.text("#stale"), /does not have the program/);
  const program = '(define (twice x) (+ x x)) (define (noisy) (display "!") 1)';
  await visitor.run(program);
  assert.ok(await page.isHidden("#stale"));
  await visitor.enter("(define (mine) (twice (noisy)))");
  await visitor.write("(define twice 0)");
  assert.match(await page.innerText("#stale"), /program has changed since the run/);
  assert.equal(await visitor.enter("(mine)"), "!\n2\n");
  await page.selectOption("#strategy", "name");
  assert.equal(await visitor.enter("(mine)"), "!!\n2\n");
  await page.selectOption("#strategy", "auto");
  assert.equal(await visitor.enter("(mine)"), "!\n2\n");
  await visitor.write(program);
  assert.ok(await page.isHidden("#stale"));
});

// How much of the plot's height its bands reach.
async function plottedHeight(page) {
  const svg = decodeURIComponent(await page.getAttribute("#plot", "src"));
  const [, top, bottom] = svg.match(/d="M\d+ (\d+)V(\d+)H/).map(Number);
  const heights = [...svg.matchAll(/L[\d.]+ ([\d.]+)/g)].map(([, y]) => bottom - y);
  return Math.max(0, ...heights) / (bottom - top);
}

for (const [label, leak, cure, advice] of [
  ["A leak: thunks pile up", "(sum-to n total)", "(sum-to n (total strict))", "(total strict)"],
  ["A leak: the head is kept", /(?<=define |list-ref |car )hoard/g, "(hoard)", "(define (hoard) (rolls))"],
]) {
  visiting(`${label}: once it is cured as advised, the heap looks flat and is called so`, async (visitor, page) => {
    await page.selectOption("#examples", { label });
    const output = await visitor.run();
    assert.match(await visitor.text("#verdict"), /^growing/);
    assert.ok((await plottedHeight(page)) > 0.5);
    assert.ok((await visitor.text("#reasons")).includes(advice));
    assert.equal(await visitor.run((await visitor.program()).replace(leak, cure)), output);
    assert.match(await visitor.text("#verdict"), /^flat/);
    assert.ok((await plottedHeight(page)) < 0.05);
  });
}

visiting("messages name the page's controls, and a long error opens at its first line", async (visitor, page) => {
  const advice = async () => `${await visitor.text("#output")} ${await visitor.text("#reasons")}`;
  const check = async (words) => {
    assert.match(await advice(), words);
    assert.doesNotMatch(await advice(), /--[a-z]/);
  };
  await visitor.run("(define (f) (map display (list 7)) 1) (f)");
  await check(/choose “By value” in the strategy menu/);
  await visitor.run("(define (f n) (+ 1 (f n))) (display (make-string 40 #\\newline)) (f 0)");
  await check(/recursion is too deep/);
  const [pane, heading] = await Promise.all(["#output-pane", ".errors .red"].map((it) => page.locator(it).first().boundingBox()));
  assert.ok(heading.y >= pane.y && heading.y + heading.height < pane.y + pane.height);
  await page.uncheck("#ahead");
  await visitor.run("(define ones (cons 1 ones)) (define all (cons 1 (map + ones all))) (list-ref all 10000000)");
  await check(/the page's limit is 256 MiB[^]*Turn on “Evaluate ahead”/);
  await visitor.enter(",steps (apply + (map - (iota 600)))");
  await check(/the Step button goes further/);
  assert.match(await visitor.run('(car "`--max-heap`" 2)'), /1 \| \(car "`--max-heap`" 2\)/);
});

test("a reworded sentence keeps its capital, and a flag with no control is called the command's", () => {
  assert.equal(inPageWords("Run with `--strategy need`."), "Choose “By need” in the strategy menu.");
  assert.equal(inPageWords("give `--library-path`"), "give the `reduce` command's `--library-path`");
});
