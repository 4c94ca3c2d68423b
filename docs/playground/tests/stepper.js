// The stepper: how far it reaches, whether it can be read, and its place in the browser's history.

import assert from "node:assert/strict";

import { PHONE, eventually, visiting } from "./visiting.js";

const FIB = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
const SIEVE = `(define (from n) (cons n (from (+ n 1))))
  (define (sift s) (cons (car s) (sift (filter (lambda (x) (> (remainder x (car s)) 0)) (cdr s)))))
  (list-ref (sift (from 2)) 4)`;

async function opened(page, count = /^1 of/) {
  const report = page.frameLocator("iframe");
  await report.locator("#count", { hasText: count }).waitFor();
  return report;
}

async function step(visitor, text) {
  await visitor.write(text);
  await visitor.page.click("#step");
  return opened(visitor.page);
}

const until = (report, selector, hasText) => report.locator(selector, { hasText }).waitFor();

function slideTo(report, number) {
  return report.locator("#slider").evaluate((slider, value) => {
    slider.value = value;
    slider.dispatchEvent(new Event("change"));
  }, number - 1);
}

visiting("it goes on past a page, steps over a call, and jumps to any form", async (visitor) => {
  const report = await step(visitor, `${FIB} (fib 11) (fib 24) (* 3 (+ 1 2))`);
  await slideTo(report, 500);
  await report.locator("#next").click();
  await until(report, "#count", /^501 of/);
  assert.ok((await report.locator("#steps li").count()) <= 501);
  await slideTo(report, 2);
  await until(report, "#current", "call (fib 11)");
  await report.locator("#over").click();
  await until(report, "#current", "value 89");
  await report.locator("#forms").selectOption({ label: "(* 3 (+ 1 2))" });
  await until(report, "#current", "run (* 3 (+ 1 2))");
  assert.equal(await report.locator("#output").textContent(), "89\n46368\n");
  await report.locator("#next").click();
  await until(report, "#current", "apply (+ 1 2) = 3");
});

visiting("a run that was stopped has all its steps", async (visitor, page) => {
  await visitor.write('(define (loop (n strict)) (loop (+ n 1))) (display "begun") (flush-output) (loop 0)');
  await page.click("#step");
  await visitor.until("#output", "begun");
  await page.click("#stop");
  const report = await opened(page);
  const count = Number((await report.locator("#count").textContent()).split(" ").pop());
  await slideTo(report, count);
  await until(report, "#current", "interrupted");
});

visiting("Back leaves it, Forward returns, and a link names a step with the same draws", async (visitor, page) => {
  const program = `${FIB} (fib 9) (list (random 1000000000))`;
  let report = await step(visitor, program);
  await report.locator("#forms").selectOption({ index: 1 });
  await until(report, "#current", "run (list");
  await report.locator("#over").click();
  await until(report, "#current", "value");
  await report.locator("#next").click();
  await report.locator("#next").click();
  await until(report, "#current", "apply (random");
  const [count, caption] = [await report.locator("#count").textContent(), await report.locator("#current code").textContent()];
  const number = count.split(" ")[0];
  await eventually(() => page.evaluate(() => location.hash.split("step=")[1]), number);
  await page.click("#step-link");
  const link = await page.inputValue("#step-address");
  await page.evaluate(() => history.back());
  await page.locator("#stepper").waitFor({ state: "hidden" });
  assert.equal(await visitor.program(), program);
  await visitor.until("#output", `(${caption.split(" = ")[1]})`);
  await page.evaluate(() => history.forward());
  await opened(page, count);
  await page.click("#close");
  await eventually(() => page.evaluate(() => location.hash), "");
  await page.goto("about:blank");
  await page.goto(link);
  await visitor.ready();
  assert.equal(await visitor.text("#output"), "");
  await page.getByText(`Go to step ${number}`).click();
  report = await opened(page, count);
  assert.equal(await report.locator("#current code").textContent(), caption);
});

// Runs in the report, and presses Next until it has no effect. Returns what was wrong at any step.
async function faultsOfEachStep() {
  const faults = [];
  const [line, pane, count] = ["line", "graph", "count"].map((id) => document.getElementById(id));
  for (let before = ""; count.textContent !== before; document.getElementById("next").click()) {
    before = count.textContent;
    const fault = (is, what) => is && faults.push(`${before}: ${what}`);
    const [picture, frame] = [pane.firstElementChild, pane.getBoundingClientRect()];
    const size = (12 * picture.getBoundingClientRect().width) / picture.viewBox.baseVal.width;
    fault(!(size >= 10), `text of ${size} pixels`);
    const box = pane.querySelector(".marked")?.getBoundingClientRect();
    const isWide = box?.width > frame.width - 32;
    fault(box && (box.left < frame.left || (box.right > frame.right && !isWide) || box.top < frame.top || box.bottom > frame.bottom), "the marked box is out of view");
    fault(pane.querySelectorAll("[data-box]").length > 12, "too many boxes");
    const below = document.getElementById("current").getBoundingClientRect().top;
    fault(line.clientHeight < 20 || line.scrollHeight > line.clientHeight || line.scrollWidth > line.clientWidth || line.getBoundingClientRect().bottom > below + 1, "the expression is cut off");
    fault(line.closest("section").getBoundingClientRect().bottom > pane.closest("section").getBoundingClientRect().top, "the expression is covered");
    fault(document.documentElement.scrollWidth > innerWidth, "the page scrolls sideways");
  }
  return { faults, steps: Number.parseInt(count.textContent) };
}

for (const [device, options] of Object.entries({ laptop: {}, phone: PHONE })) {
  visiting(
    `on a ${device}, each step has its whole expression, and its marked box in view and legible`,
    async (visitor) => {
      const report = await step(visitor, SIEVE);
      // A box is measured where it ends up, and not on its way there.
      await report.locator("body").evaluate(() => (Element.prototype.animate = () => {}));
      const { faults, steps } = await report.locator("body").evaluate(faultsOfEachStep);
      assert.deepEqual(faults.slice(0, 5), []);
      assert.ok(steps > 150, `${steps}`);
    },
    options,
  );
}

visiting("a graph can be unfolded, zoomed, panned and fitted", async (visitor, page) => {
  const report = await step(visitor, SIEVE);
  await report.locator("#steps li", { hasText: "apply  (remainder 7 2)" }).click();
  const [pane, boxes] = [report.locator("#graph"), report.locator("[data-box]")];
  assert.equal(await boxes.count(), 12);
  await report.locator("#fold").uncheck();
  assert.ok((await boxes.count()) > 12);
  for (let count = 0; count < 4; count += 1) await report.locator("#larger").click();
  await pane.evaluate((it) => it.scrollTo(0, 0));
  const { x, y } = await pane.boundingBox();
  await page.mouse.move(x + 300, y + 200);
  await page.mouse.down();
  await page.mouse.move(x + 100, y + 100, { steps: 4 });
  await page.mouse.up();
  await eventually(() => pane.evaluate((it) => it.scrollLeft > 0 && it.scrollTop > 0), true);
  await report.locator("#fit").click();
  assert.ok(await pane.evaluate((it) => it.scrollWidth <= it.offsetWidth && it.scrollHeight <= it.offsetHeight));
});

visiting("an error is marked in the source at the last step", async (visitor) => {
  const report = await step(visitor, "(define (first-of x) (car x)) (first-of (+ 2 3))");
  await report.locator("#steps li").last().click();
  await until(report, ".failed #current", "expected a pair");
  assert.deepEqual(await report.locator("mark").allTextContents(), ["(car 5)", "(car x)"]);
});

// Safari throws once a page has changed its address 100 times in 30 seconds.
function limitHistory() {
  const replaceState = history.replaceState.bind(history);
  let times = [];
  history.replaceState = (...operands) => {
    times = [...times.filter((time) => time > Date.now() - 30_000), Date.now()];
    if (times.length > 100) throw new DOMException("Attempt to use history.replaceState() more than 100 times", "SecurityError");
    replaceState(...operands);
  };
}

visiting(
  "stepping fast keeps within Safari's limit on changes of address",
  async (visitor, page) => {
    const report = await step(visitor, `${FIB} (fib 7)`);
    await report.locator("#next").evaluate((next) => Array.from({ length: 150 }, () => next.click()));
    await eventually(() => page.evaluate(() => location.hash.split("step=")[1]), "151");
  },
  { script: limitHistory },
);
