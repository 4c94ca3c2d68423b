// The page, driven as a person would drive it.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { deflateSync, gzipSync } from "node:zlib";

import { examples } from "../examples/index.js";
import { SITE, start } from "./browser.js";

const site = await start();
after(site.close);

function visiting(name, check, fragment, options) {
  test(name, async () => {
    const visitor = await site.visit(fragment, options);
    await check(visitor, visitor.page);
    assert.deepEqual(visitor.failures, []);
    await visitor.page.context().close();
  });
}

const LOOP = "(define (loop) (loop))";
const FROM = "(define (from n) (cons n (from (+ n 1))))";
const linkTo = (text) => `#v=1&program=${deflateSync(text).toString("base64url")}`;

test("the site is under 2 MB compressed", () => {
  const sizes = fs.readdirSync(SITE).map((name) => gzipSync(fs.readFileSync(new URL(name, SITE))).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) < 2_000_000, `${sizes}`);
});

visiting("each example gives what it says, and nothing is fetched for it", async (visitor, page) => {
  const fetched = site.requests.length;
  for (const { title, text } of examples) {
    await page.selectOption("#examples", { label: title });
    const wanted = [...text.matchAll(/; => (.*)/g)].map((match) => `${match[1]}\n`).join("");
    assert.equal(await visitor.run(), wanted || "painted painting-1.svg\n", title);
    assert.equal(await page.isVisible("#why"), /^(A leak|Hamming)/.test(title), title);
    if (/^(Ten million|A differential|Streams)/.test(title)) assert.match(await visitor.text("#verdict"), /^flat/, title);
  }
  assert.equal(site.requests.length, fetched);
});

visiting("the integers are flat at ten million, and the prompt has them after", async (visitor, page) => {
  assert.match(await visitor.run(), /^10000001$/m);
  assert.match(await visitor.text("#verdict"), /^flat/);
  const peak = Number((await page.getAttribute("#plot", "alt")).match(/\d+/));
  assert.ok(peak > 0 && peak < 8 << 20, `${peak}`);
  assert.equal(await visitor.enter("(take integers 3)"), "(1 2 3)\n");
  assert.equal(await visitor.enter("(list-ref integers 10000000)"), "10000001\n");
  assert.equal(await visitor.enter("(list-ref integers 20000000)"), "20000001\n");
});

visiting("a long run that allocates little and keeps it is not called flat", async (visitor) => {
  await visitor.run(`(define (spin n) (if (> n 0) (spin (- n 1))))
    (define (keep n (all strict)) (spin 500) (if (> n 0) (keep (- n 1) (cons n all)) (length all)))
    (keep 20000 '())`);
  assert.match(await visitor.text("#verdict"), /^(too short|growing)/);
});

visiting("the strategies differ", async (visitor, page) => {
  await visitor.write('(define (f x unused) (+ x x)) (f (begin (display "x") 1) (display "u"))');
  for (const [strategy, output] of [["need", "x\n2\n"], ["name", "xx\n2\n"], ["value", "xu\n2\n"]]) {
    await page.selectOption("#strategy", strategy);
    assert.equal(await visitor.run(), output);
  }
  await page.selectOption("#strategy", "auto");
  await visitor.run("#lang sicp\n1");
  assert.match(await visitor.ending(), /by value$/);
});

visiting("lines are indented as Scheme", async (visitor, page) => {
  await visitor.write("");
  await page.keyboard.press("Backspace");
  await page.keyboard.type("(define (f x)\n(if x\n1\n(g #\\( 2\n3)))");
  assert.equal(await visitor.program(), "(define (f x)\n  (if x\n      1\n      (g #\\( 2\n         3)))");
  await visitor.write('(let ((a "one\n   two"))\n(list a\na))');
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.press("ControlOrMeta+i");
  assert.equal(await visitor.program(), '(let ((a "one\n   two"))\n  (list a\n        a))');
});

visiting("mistakes are marked where they are", async (visitor) => {
  const marked = async (kind) => (await visitor.page.locator(`.cm-lintRange-${kind}`).allTextContents()).join("");
  await visitor.write('"λ😀" (car 1))');
  await visitor.until(".cm-lintRange-error", ")");
  assert.match(await visitor.run('(display "λ😀") (+ 1 (car 5))'), /^λ😀\nerror: car: expected a pair/);
  assert.equal(await marked("error"), "(car 5)");
  assert.match(await visitor.run('(define (f) (map display (list 7)) 1) (f)'), /^warning/);
  assert.deepEqual([await marked("warning"), await marked("error")], ["(map display (list 7))", ""]);
});

visiting("the prompt carries on from the program, through errors and Stop", async (visitor, page) => {
  await visitor.run(`${LOOP} (define n 1) (set! n (+ n 1)) (display (string-upcase "once"))`);
  assert.equal(await visitor.enter("(define m (* n 21))"), "");
  assert.match(await visitor.enter("(car m)"), /expected a pair, got 42/);
  await page.keyboard.type("(loop)\n");
  await page.keyboard.press("Escape");
  assert.match(await visitor.ending(), /^Stopped/);
  await page.keyboard.type("(+ m\n1)\n");
  await visitor.until("#output", /\(\+ m\n {3}1\)43\n$/);
  await page.keyboard.press("ArrowUp");
  assert.equal(await visitor.text("#prompt .cm-content"), "(+ m   1)");
  await page.keyboard.press("ArrowDown");
  assert.match(await visitor.enter(",steps (* 2 (+ 1 2))"), /\(\* 2 3\)\n6/);
  assert.match(await visitor.enter(",profile 1"), /a browser has no timer/);
  assert.match(await visitor.enter(",strategy value"), /by value/);
  assert.equal(await visitor.enter("(- m 2)"), "19\n");
  await visitor.enter(",graph (list m)");
  assert.equal(await page.locator("#output img").count(), 1);
  assert.equal((await visitor.text("#output")).match(/ONCE/g).length, 1);
});

visiting("the plot and its reasons are drawn as the program runs", async (visitor, page) => {
  await visitor.begin(`${FROM} (define all (from 0)) ${LOOP}\n(list-ref all 1500000) (loop) (eq? all (cdr all))`);
  await visitor.until("#reasons", "the global all");
  assert.equal(await visitor.text("#status"), "Running…");
  assert.match(await visitor.text("#legend"), /pairs \(cons n/);
  await page.click("#stop");
  assert.match(await visitor.ending(), /^Stopped/);
  assert.match(await visitor.text("#output"), /error: interrupted/);
});

visiting("a full heap and a runaway recursion are errors", async (visitor) => {
  assert.match(await visitor.run(`${FROM} (define all (from 0)) (length all) (eq? all (cdr all))`), /out of memory/);
  assert.match(await visitor.text("#reasons"), /pairs from from/);
  assert.match(await visitor.run("(define (f n) (+ 1 (f n))) (f 0)"), /recursion is too deep/);
  assert.match(await visitor.run(`${"(+ 1 ".repeat(9000)}0${")".repeat(9000)}`), /^9000|nested too deeply/);
  assert.equal(await visitor.run("(+ 1 2)"), "3\n");
});

for (const [what, action] of Object.entries({
  lines: "(display n) (newline)",
  "text on one line": "(display (make-string 1000 #\\x))",
  "text on both streams": "(display n) (display n (current-error-port))",
  pictures: "(paint wave)",
})) {
  visiting(`endless ${what}: the page keeps the end, and can be edited and stopped`, async (visitor, page) => {
    await visitor.begin(`(define (loop (n strict)) ${action} (loop (+ n 1))) (loop 0)`);
    await page.locator("#dropped").waitFor();
    await visitor.write("'edited");
    await page.click("#stop");
    assert.match(await visitor.ending(), /^Stopped/);
    const { length } = await visitor.text("#output");
    assert.ok(length > 0 && length <= 200_000 && (await page.locator("#output img").count()) <= 20);
    assert.equal(await visitor.run(), "edited\n");
  });
}

visiting("a step that never polls is stopped too", async (visitor, page) => {
  await visitor.begin("(let loop () (gcd (expt 7 700000) (+ (expt 3 1300000) 1)) (loop))");
  await page.click("#stop");
  assert.match(await visitor.ending(), /^Stopped/);
  assert.equal(await visitor.enter("(* 6 7)"), "42\n");
});

visiting("all of it works by keyboard, the stepper too", async (visitor, page) => {
  const reached = [];
  for (let count = 0; count < 13; count += 1) {
    await page.keyboard.press("Tab");
    reached.push(await page.evaluate(() => document.activeElement.closest("[id]")?.id));
  }
  const controls = "examples strategy ahead run stop step share show-drafts editor output-pane prompt heap-pane licences";
  assert.deepEqual(reached, controls.split(" "));
  await visitor.write("(define (twice x) (+ x x)) (twice (* 3 7))");
  await page.keyboard.press("ControlOrMeta+Enter");
  await visitor.until("#output", "42");
  await page.keyboard.press("ControlOrMeta+Shift+Enter");
  const report = page.frameLocator("iframe");
  await report.locator("#count", { hasText: /^1 of/ }).waitFor();
  await visitor.untilFocused(report);
  for (const _ of [1, 2, 3]) await page.keyboard.press("ArrowRight");
  await report.locator("#current", { hasText: "force #1 (* 3 7)" }).waitFor();
  await page.keyboard.press("Escape");
  await page.locator("#editor .cm-focused").waitFor();
  assert.ok(await page.isHidden("#stepper"));
});

visiting(
  "a phone needs no sideways scrolling",
  async (visitor, page) => {
    await page.selectOption("#examples", { label: "A leak: the head is kept" });
    await visitor.run();
    await visitor.enter(`(paint wave #:width 900) (car '${"long".repeat(40)})`);
    await page.click("#share");
    await page.locator("#link").waitFor();
    assert.equal(await page.locator("html").evaluate((html) => html.scrollWidth - html.clientWidth), 0);
  },
  "",
  { viewport: { width: 320, height: 640 }, hasTouch: true },
);

visiting("a program's text stays text", async (visitor, page) => {
  const markup = "</script><img src=x onerror=alert(1)><script>alert(2)</script>";
  const picture = "<svg xmlns='http://www.w3.org/2000/svg' onload='alert(3)'><image href='fetched'/></svg>";
  const fetched = site.requests.length;
  await visitor.write(`(define (|${markup}| n) (cons n (|${markup}| (+ n 1))))
    (define all (|${markup}| 0)) (list-ref all 1000000) (display "${markup}")
    (call-with-output-file "${markup}.svg" (lambda (port) (display "${picture}" port)))
    (call-with-output-file "report.html" (lambda (port) (display "${markup}" port)))
    (error "${markup}" (eq? all (cdr all)))`);
  await page.click("#step");
  const report = page.frameLocator("iframe");
  await report.locator("#source", { hasText: markup }).waitFor();
  assert.equal(await report.locator("img").count(), 0);
  assert.ok((await visitor.text("#output")).includes(`error: ${markup}`));
  assert.match(await visitor.text("#reasons"), /<\/script>/);
  assert.deepEqual(await page.locator("main img:not(.cm-widgetBuffer)").evaluateAll((all) => all.map(({ src }) => src.slice(0, 5))), ["data:", "data:"]);
  assert.equal(site.requests.length, fetched);
});

visiting("a link carries the program, does not run it, and spares the draft", async (visitor, page) => {
  const text = '(display "λ ran 😀")\n  ; & # %20 +';
  await visitor.write(text);
  await page.selectOption("#strategy", "name");
  await page.uncheck("#ahead");
  await page.click("#share");
  const link = await page.inputValue("#link");
  await visitor.write("'draft");
  await page.selectOption("#strategy", "value");
  await page.goto("about:blank");
  await page.goto(link);
  await visitor.ready();
  assert.deepEqual([await visitor.program(), await page.inputValue("#strategy"), await page.isChecked("#ahead")], [text, "name", false]);
  assert.match(await visitor.enter("(+ 1 2)"), /^3\n$/);
  assert.equal(await visitor.text("#output"), "(+ 1 2)3\n");
  await page.click("#show-drafts");
  await page.locator("#draft-list li", { hasText: "'draft" }).getByText("Restore").click();
  await page.reload();
  await visitor.ready();
  assert.deepEqual([await visitor.program(), await page.inputValue("#strategy")], ["'draft", "value"]);
});

// These were written by the first release. They must never change.
const FIRST_LINK = "#v=1&strategy=name&ahead=off&program=eJzTSMksLshJrFRQOrdbSZNLQ0vBTMFcEwBVbQZn";
const FIRST_DRAFT = '{"version":1,"text":"(display \\"λ\\")\\n(+ 1 2)","strategy":"value","ahead":"off"}';

visiting(
  "a link and a draft of version 1 open",
  async (visitor, page) => {
    const shown = async () => [await visitor.program(), await page.inputValue("#strategy"), await page.isChecked("#ahead")];
    assert.deepEqual(await shown(), ['(display "λ")\n(* 6 7)', "name", false]);
    await page.evaluate((draft) => localStorage.setItem("reduce-playground-draft", draft), FIRST_DRAFT);
    await page.goto(site.address);
    await visitor.ready();
    assert.deepEqual(await shown(), ['(display "λ")\n(+ 1 2)', "value", false]);
  },
  FIRST_LINK,
);

visiting("a link that cannot be opened says why", async (visitor, page) => {
  for (const [fragment, reason] of [
    [FIRST_LINK.slice(0, -6), "damaged"],
    [FIRST_LINK.replace("v=1", "v=99"), "later playground"],
    [linkTo(" ".repeat(2 << 20)), "larger than 1 MiB"],
  ]) {
    await page.goto(site.address + fragment);
    await visitor.until("#notice", reason);
    assert.equal(await visitor.program(), examples[0].text);
  }
});
