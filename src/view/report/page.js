// Shows one step at a time. The program's words enter the page only as text nodes, or inside
// pictures that were escaped when they were drawn.
"use strict";

const byId = (id) => document.getElementById(id);
const { sources, steps, lines, graphs, output } = JSON.parse(byId("data").textContent);
const LEAST_SCALE = 0.7;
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
  end: "The run is over.",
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

const sourceSlices = sources.map((source) => slicer(source.text));
const outputSlice = slicer(output);
const rows = steps.map((step, index) => {
  const indent = step.action === "run" || step.action === "end" ? "" : "  " + "│ ".repeat(Math.min(step.depth, 16));
  const row = element("li", "", indent, element("b", step.action, step.action.padEnd(7)), step.text);
  row.addEventListener("click", () => show(index));
  byId("steps").append(row);
  return row;
});
let current = 0;
let shownSource = 0;

function showSource(step) {
  shownSource = step.source ?? shownSource;
  const slice = sourceSlices[shownSource];
  if (!slice) return;
  const mark = element("mark", "", slice(step.start, step.end));
  byId("source-name").textContent = `Source: ${sources[shownSource].name}`;
  byId("source").replaceChildren(slice(0, step.start), mark, slice(step.end));
  if (step.source !== null) reveal(mark, byId("source"));
}

// A wide picture shrinks while it can still be read, and beyond that it scrolls.
function showGraph(step) {
  byId("graph").innerHTML = graphs[step.graph].map((number) => lines[number]).join("");
  const picture = byId("graph").firstElementChild;
  const minWidth = `${LEAST_SCALE * picture.getAttribute("width")}px`;
  Object.assign(picture.style, { minWidth, maxWidth: "100%", height: "auto" });
  byId("graph").scrollLeft = 0;
  const marked = picture.querySelector(".marked")?.getBoundingClientRect();
  const pane = byId("graph").getBoundingClientRect();
  if (!marked) return;
  const beyond = (start, end) => Math.min(0, marked[start] - pane[start] - 24) || Math.max(0, marked[end] - pane[end] + 24);
  byId("graph").scrollBy(beyond("left", "right"), beyond("top", "bottom"));
}

function show(index) {
  rows[current].removeAttribute("aria-current");
  current = Math.max(0, Math.min(index, steps.length - 1));
  const step = steps[current];
  rows[current].setAttribute("aria-current", "step");
  reveal(rows[current], byId("steps"));
  const line = element("code", "", element("b", step.action, step.action), " ", step.text);
  byId("current").replaceChildren(line, element("span", "", MEANINGS[step.action]));
  showSource(step);
  showGraph(step);
  byId("output").textContent = outputSlice(0, step.output);
  byId("output").scrollTop = byId("output").scrollHeight;
  byId("now").setAttribute("transform", `translate(${step.x})`);
  byId("count").textContent = `${current + 1} of ${steps.length}`;
  byId("slider").value = current;
  byId("back").setAttribute("aria-disabled", current === 0);
  byId("next").setAttribute("aria-disabled", current === steps.length - 1);
}

byId("slider").max = steps.length - 1;
byId("slider").addEventListener("input", (event) => show(Number(event.target.value)));
byId("back").addEventListener("click", () => show(current - 1));
byId("next").addEventListener("click", () => show(current + 1));
document.addEventListener("keydown", (event) => {
  const index = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: steps.length - 1 }[event.key];
  if (index === undefined || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  // While a wide graph has the focus, the arrows scroll it.
  const pane = byId("graph");
  if (event.target === pane && pane.scrollWidth > pane.clientWidth && event.key.startsWith("Arrow")) return;
  event.preventDefault();
  show(index);
});
show(0);
