// Shows one step at a time. The program's words enter the page only as text nodes, or inside
// pictures that were escaped when they were drawn.
"use strict";

const byId = (id) => document.getElementById(id);
const book = new Book(document);
const { contents, output } = book.first;
// A picture is fitted to its pane within these scales. Below the least, it scrolls.
const LEAST_FITTED = 0.9;
const MOST_FITTED = 1.5;
const FIT_MARGIN = 12;
const ZOOM = 1.25;
const PLAY_MILLISECONDS = 900;
const GLIDE = { duration: 350, easing: "ease-in-out" };
const LONG_LINE = 240;
const MEANINGS = {
  run: "A top-level form begins.",
  delay: "The operand is not evaluated. A thunk holds it, with the variables that it needs.",
  force: "The thunk's value is needed, so its expression is evaluated now.",
  update: "The thunk becomes an indirection to its value, and lets go of its variables.",
  forget: "The thunk has a value but does not keep it, so its next use evaluates it again.",
  reuse: "The thunk has been forced before, so its value is there already.",
  leave: "An escape has left the thunk before it had a value.",
  resume: "A thunk that was left unfinished carries on.",
  call: "The body of a procedure begins, with these operands.",
  apply: "A primitive is applied to values.",
  "built-in": "A procedure of the library is called. Its own steps are left out, but not the work that it does for the program.",
  choose: "A test has its value, which decides what is evaluated next.",
  bind: "The operands take the places of the variables in the body.",
  assign: "The variable is given a new value.",
  value: "The top-level form has its result. Printing it may force more of it.",
  print: "A built-in that prints has gone on, now that it has the value that it was waiting for.",
  rest: "The rest of this form runs at full speed, with no steps. Any later form has its own.",
  end: "The run is over.",
  collect: "The collector starts from the roots, and copies to to-space what they can reach.",
  copy: "The node is copied, and leaves a forwarding address. The pointers in the copy are scanned in their turn.",
  follow: "The forwarding address says where the copy is, so a shared node stays shared.",
  skip: "The pointer is led past the indirection, which is not copied. Nor are the variables that its thunk had.",
  select: "The collector does the car or cdr itself, so that the other half of the pair is not kept.",
  release: "No code that can still run mentions the name, so it is not a root.",
  flip: "To-space becomes the heap. What was left behind costs nothing: it is never looked at.",
};

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// Places are offsets into UTF-8.
function slicer(text) {
  const bytes = new TextEncoder().encode(text);
  return (start, end) => new TextDecoder().decode(bytes.subarray(start, end));
}

// Scrolls the pane, and never the page.
function reveal(child, pane) {
  const top = child.offsetTop - pane.scrollTop;
  if (top < 0 || top + child.offsetHeight > pane.clientHeight) {
    pane.scrollTop = child.offsetTop - pane.clientHeight / 3;
  }
}

const outputSlice = slicer(output);
const pane = byId("graph");
let rows = new Map();
let listed = null;
function list(page) {
  listed = page;
  rows = new Map(page.steps.map((step, index) => {
    const isOutermost = ["run", "end", "collect"].includes(step.action);
    const indent = isOutermost ? "" : "  " + "│ ".repeat(Math.min(step.depth, 16));
    const row = element("li", step.collector ? "collector" : "", indent, element("b", step.action, `${step.action} `.padEnd(7)), step.text);
    row.classList.toggle("after-gap", step.number !== (page.steps[index - 1]?.number ?? -1) + 1);
    row.addEventListener("click", () => show(step.number));
    return [step.number, row];
  }));
  byId("steps").replaceChildren(...rows.values());
}
let wanted = 0;
let current = 0;
let shownSource = book.first.sources[0];
// "auto" fits a picture as far as it stays legible, "whole" fits each step, and a number is a scale.
let zoom = "auto";
let player = null;

function showSource(step, { sources }) {
  shownSource = sources[step.source] ?? shownSource;
  if (!shownSource) return;
  const slice = slicer(shownSource.text);
  const mark = element("mark", "", slice(step.start, step.end));
  byId("source-name").textContent = `Source: ${shownSource.name}`;
  byId("source").replaceChildren(slice(0, step.start), mark, slice(step.end));
  if (step.source !== null) reveal(mark, byId("source"));
}

// A picture has room for all the steps of its scene. To fit it is to leave out what is empty now.
function extent() {
  const picture = pane.firstElementChild;
  const all = { x: 0, y: 0, width: +picture.getAttribute("width"), height: +picture.getAttribute("height") };
  if (zoom !== "whole" || !picture.querySelector("[data-box]")) return all;
  const parts = [...picture.querySelectorAll("[data-box], .arrow")].map((part) => {
    const { x, y, width, height } = part.getBBox();
    const { e, f } = part.transform.baseVal[0]?.matrix ?? { e: 0, f: 0 };
    return [x + e, y + f, x + e + width, y + f + height];
  });
  const [x, y] = [0, 1].map((side) => Math.min(...parts.map((part) => part[side])) - FIT_MARGIN);
  const [right, bottom] = [2, 3].map((side) => Math.max(...parts.map((part) => part[side])) + FIT_MARGIN);
  return { x, y, width: right - x, height: bottom - y };
}

function scale({ width, height } = extent()) {
  const whole = Math.min((pane.offsetWidth - 2) / width, (pane.offsetHeight - 2) / height, MOST_FITTED);
  return { auto: Math.max(whole, LEAST_FITTED), whole }[zoom] ?? zoom;
}

function resize() {
  const [picture, shown] = [pane.firstElementChild, extent()];
  picture.setAttribute("viewBox", [shown.x, shown.y, shown.width, shown.height].join(" "));
  Object.assign(picture.style, { width: `${shown.width * scale(shown)}px`, height: `${shown.height * scale(shown)}px` });
  byId("fit").setAttribute("aria-pressed", zoom === "whole");
}

// Keeps still the point at `x` and `y` in the pane.
function zoomBy(factor, x = pane.clientWidth / 2, y = pane.clientHeight / 2) {
  const before = scale();
  const [left, top] = [pane.scrollLeft + x, pane.scrollTop + y];
  zoom = Math.min(Math.max(before * factor, 0.05), 6);
  resize();
  pane.scrollTo((left * zoom) / before - x, (top * zoom) / before - y);
}

function fit() {
  zoom = zoom === "whole" ? "auto" : "whole";
  resize();
  bringIntoView(pane);
}

function corners() {
  const boxes = [...pane.querySelectorAll("[data-box]")];
  return new Map(boxes.map((box) => [box.dataset.box, [box, box.transform.baseVal[0].matrix]]));
}

// Boxes move only when one scene gives way to the next. Then they glide, to be followed by eye.
function glide(before) {
  if (matchMedia("(prefers-reduced-motion)").matches) return;
  const place = ({ e, f }) => `translate(${e}px, ${f}px)`;
  const moved = [...corners()].filter(([key, [, now]]) => before.has(key) && place(before.get(key)[1]) !== place(now));
  for (const [key, [box, now]] of moved) box.animate({ transform: [place(before.get(key)[1]), place(now)] }, GLIDE);
  if (moved.length > 0) pane.querySelectorAll(".arrow").forEach((arrow) => arrow.animate({ opacity: [0, 0, 1] }, GLIDE));
}

function showPicture(step, { graphs, lines }, isNext) {
  const [before, left, top] = [isNext ? corners() : new Map(), pane.scrollLeft, pane.scrollTop];
  const pictures = byId("fold").checked ? step.folded : [step.graph, step.direct];
  pane.innerHTML = graphs[pictures[Number(byId("direct").checked)]].map((number) => lines[number]).join("");
  byId("picture-name").textContent = step.collector ? "Collection" : "Graph";
  resize();
  pane.scrollTo(left, top);
  bringIntoView(pane);
  glide(before);
}

async function show(index) {
  const number = (wanted = Math.max(0, Math.min(index, contents.count - 1)));
  if (!book.find(number)) {
    byId("count").textContent = `Recording ${number + 1}…`;
    const failure = await book.load(number).catch((error) => error);
    if (wanted !== number) return;
    if (!book.find(number)) {
      show(current);
      return byId("current").replaceChildren(`Step ${number + 1} could not be recorded: ${failure?.message ?? "the run went another way"}.`);
    }
  }
  const [previous, { page, step }] = [current, book.find(number)];
  rows.get(current)?.removeAttribute("aria-current");
  if (page !== listed) list(page);
  current = number;
  rows.get(current).setAttribute("aria-current", "step");
  document.body.classList.toggle("failed", step.failed);
  const [before, redex, after] = step.line;
  byId("line").replaceChildren(before, element("mark", "", redex), after);
  byId("line").classList.toggle("long", step.line.join("").length > LONG_LINE);
  const line = element("code", "", element("b", step.action, step.action), " ", step.text);
  byId("current").className = step.collector ? "collector" : "";
  byId("current").replaceChildren(line, element("span", "", MEANINGS[step.action]));
  byId("notes").replaceChildren(...step.notes.map((note) => element("li", "", ...note.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part)))));
  showSource(step, page);
  reveal(rows.get(current), byId("steps"));
  showPicture(step, page, Math.abs(current - previous) <= 1);
  byId("output").textContent = outputSlice(0, step.output);
  byId("output").scrollTop = byId("output").scrollHeight;
  const { left, right, allocated } = contents.plot;
  byId("now").setAttribute("transform", `translate(${left + (right - left) * Math.min(step.allocated / (allocated || 1), 1)})`);
  byId("count").textContent = `${current + 1} of ${contents.count}`;
  byId("slider").value = current;
  byId("forms").value = contents.forms.findLast((form) => form.step <= current)?.step ?? "";
  byId("back").setAttribute("aria-disabled", neighbour(-1) === current);
  for (const id of ["next", "over"]) byId(id).setAttribute("aria-disabled", neighbour(1) === current);
  if (current !== previous) rememberStep(current + 1);
}

function neighbour(direction) {
  let index = current + direction;
  while (byId("skip").checked && book.find(index)?.step.collector) index += direction;
  return index >= 0 && index < contents.count ? index : current;
}

function togglePlay() {
  const advance = () => (neighbour(1) === current ? togglePlay() : show(neighbour(1)));
  clearInterval(player);
  player = player === null ? setInterval(advance, PLAY_MILLISECONDS) : null;
  byId("play").textContent = player === null ? "Play" : "Pause";
  if (player !== null && neighbour(1) === current) show(0);
}

const collections = book.first.steps.flatMap((step) => (step.action === "collect" ? [step.number] : []));
const actions = {
  back: () => show(neighbour(-1)),
  next: () => show(neighbour(1)),
  over: () => show(book.find(current)?.step.over ?? neighbour(1)),
  play: togglePlay,
  collection: () => show(collections.find((index) => index > current) ?? collections[0] ?? current),
  smaller: () => zoomBy(1 / ZOOM),
  larger: () => zoomBy(ZOOM),
  fit,
  direct: () => show(current),
  fold: () => show(current),
  skip: () => {
    byId("steps").classList.toggle("skipping", byId("skip").checked);
    show(current);
  },
};
const keys = {
  ArrowLeft: actions.back,
  ArrowRight: actions.next,
  Home: () => show(0),
  End: () => show(contents.count - 1),
  o: actions.over,
  p: actions.play,
  c: actions.collection,
  "-": actions.smaller,
  "+": actions.larger,
  "=": actions.larger,
  f: fit,
  i: () => byId("direct").click(),
  // For the playground, which shows a report in a frame and hears none of its keys.
  Escape: () => parent.postMessage("close", "*"),
};

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", () => action());
byId("slider").addEventListener("input", ({ target }) => {
  if (book.find(Number(target.value))) show(Number(target.value));
  else byId("count").textContent = `${Number(target.value) + 1} of ${contents.count}`;
});
for (const id of ["slider", "forms"]) byId(id).addEventListener("change", ({ target }) => show(Number(target.value)));
document.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(keys, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
  // While a wide graph has the focus, the arrows scroll it.
  if (event.target === pane && pane.scrollWidth > pane.clientWidth && event.key.startsWith("Arrow")) return;
  event.preventDefault();
  keys[event.key]();
});
pane.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const frame = pane.getBoundingClientRect();
  zoomBy(Math.exp(-event.deltaY / 400), event.clientX - frame.left, event.clientY - frame.top);
}, { passive: false });
pane.addEventListener("pointermove", (event) => {
  if (event.buttons === 1 && event.pointerType === "mouse" && event.target !== pane) pane.scrollBy(-event.movementX, -event.movementY);
});
new ResizeObserver(() => {
  resize();
  bringIntoView(pane);
}).observe(pane, { box: "border-box" });

byId("forms").append(...contents.forms.map(({ step, text }) => new Option(text, step)));
byId("forms").hidden = contents.forms.length < 2;
byId("collection").hidden = collections.length === 0;
byId("slider").max = contents.count - 1;
// A step can be linked to by its number, as in report.html#12.
const showLinked = () => show((Number.parseInt(location.hash.slice(1)) || 1) - 1);
addEventListener("hashchange", showLinked);
addEventListener("message", ({ source, data }) => source === parent && Number.isInteger(data.step) && show(data.step - 1));
showLinked();
