// The heap pane: the engine's plot, its legend, and why the heap grows.

import { byId, element, svgUrl } from "./dom.js";
import { inPageWords } from "./wording.js";

// The engine quotes code between backquotes.
function sentence(text) {
  return inPageWords(text).split("`").map((part, index) => (index % 2 === 1 ? element("code", {}, part) : part));
}

function legendRow({ colour, what, place, peak }) {
  const swatch = element("span", { className: "swatch" });
  swatch.style.background = colour;
  const origin = element("span", {}, what, " ", element("span", { className: "faint" }, place));
  return element("li", {}, swatch, origin, element("span", { className: "faint peak" }, `peak ${peak}`));
}

function reasons({ filled_by, held_by, why, not_evaluated_ahead, not_dropped, remedy }) {
  const share = ({ percent, what }) => `${percent}% ${what}`;
  const groups = [
    ["Filled by", filled_by.map(share)],
    ["Held by", held_by.map(share)],
    ["Not freed", [...why, ...not_evaluated_ahead, not_dropped].filter(Boolean)],
    ["What to do", [remedy]],
  ];
  return groups
    .filter(([, lines]) => lines.length > 0)
    .flatMap(([name, lines]) => [element("dt", {}, name), ...lines.map((line) => element("dd", {}, ...sentence(line)))]);
}

export function plotWidth() {
  return Math.min(Math.max(byId("heap-pane").clientWidth - 16, 400), 1000);
}

export function clearHeap() {
  byId("heap").hidden = true;
  byId("verdict").textContent = "";
}

export function showHeap({ plot, legend, verdict, trend, statistics }) {
  const growth = statistics.why_it_grows;
  Object.assign(byId("plot"), { src: svgUrl(plot), alt: `The live heap, which peaks at ${statistics.peak_live_bytes} bytes` });
  Object.assign(byId("verdict"), { textContent: verdict, className: growth ? "growing" : trend });
  byId("legend").replaceChildren(...legend.map(legendRow));
  byId("reasons").replaceChildren(...(growth ? reasons(growth) : []));
  byId("why").hidden = !growth;
  byId("heap").hidden = false;
}
