// The output pane: what programs print and paint, their errors, and the entries of the prompt.

import { byId, element, svgUrl } from "./dom.js";
import { showStartOfError } from "./errors.js";
import { Tail } from "./tail.js";
import { inPageWords } from "./wording.js";

const LEAST_PAUSE_MILLISECONDS = 50;
const COLOURS = ["", "red", "green", "yellow", "blue", "magenta", "cyan", ""];
const WEIGHTS = { 1: "bold", 2: "faint", 4: "underlined" };

// Standard error has the terminal's codes for colour. They can only choose among our classes.
function coloured(text) {
  let classes = [];
  return text.split(/\x1b\[([\d;]*)m/).flatMap((part, index) => {
    if (index % 2 === 0) return part && classes.length > 0 ? element("span", { className: classes.join(" ") }, part) : part || [];
    for (const code of part.split(";").map(Number)) {
      const style = [3, 9].includes(Math.floor(code / 10)) ? COLOURS[code % 10] : WEIGHTS[code];
      classes = code === 0 ? [] : [...new Set([...classes, style])].filter(Boolean);
    }
    return [];
  });
}

function nodeOf({ kind, text, name }) {
  if (kind === "picture") return element("img", { src: svgUrl(text), alt: `The picture ${name}`, decoding: "async" });
  const node = element(kind === "output" || kind === "errors" ? "span" : "div", { className: kind });
  for (const part of kind === "errors" ? coloured(inPageWords(text)) : [text]) node.append(part);
  return node;
}

export class Output {
  #tail = new Tail();
  #shown = new Map();
  #isDue = false;
  #notBefore = 0;
  #pane = byId("output-pane");
  #follows = true;

  constructor() {
    const pane = this.#pane;
    let top = 0;
    // Scrolling back to read stops the pane from following the end.
    pane.addEventListener("scroll", () => {
      const isAtEnd = pane.scrollHeight - pane.scrollTop - pane.clientHeight < 24;
      if (isAtEnd || pane.scrollTop < top) this.#follows = isAtEnd;
      top = pane.scrollTop;
    });
    // A picture has no height until it has loaded.
    pane.addEventListener("load", () => this.#follow(), true);
  }

  clear() {
    [this.#tail, this.#follows] = [new Tail(), true];
    this.draw();
  }

  add(kind, text) {
    this.#follows = true;
    this.take({ pieces: [{ kind, text }] });
  }

  // From a worker.
  take({ pieces, hasDropped }) {
    if (hasDropped) this.#tail = Object.assign(new Tail(), { hasDropped });
    for (const piece of pieces) this.#tail.add(piece);
    if (this.#isDue || pieces.length === 0) return;
    this.#isDue = true;
    setTimeout(() => this.draw(), this.#notBefore - performance.now());
  }

  draw() {
    const [began, { pieces, hasDropped }] = [performance.now(), this.#tail];
    const shown = new Map(pieces.map((piece) => [piece, this.#shown.get(piece) ?? nodeOf(piece)]));
    for (const [piece, node] of this.#shown) if (!shown.has(piece)) node.remove();
    let next = byId("output").firstChild;
    for (const node of shown.values()) {
      if (node === next) next = node.nextSibling;
      else byId("output").insertBefore(node, next);
    }
    byId("dropped").hidden = !hasDropped;
    [this.#shown, this.#isDue] = [shown, false];
    this.#follow();
    // However slow the device, drawing takes at most a quarter of its time.
    this.#notBefore = performance.now() + Math.max(LEAST_PAUSE_MILLISECONDS, 3 * (performance.now() - began));
  }

  showError() {
    this.#follows = false;
    showStartOfError(this.#pane);
  }

  #follow() {
    const end = this.#pane.scrollHeight;
    if (this.#follows) this.#pane.scrollTop = end;
  }
}
