// @ts-check
// The stepper: a report in a frame, whose steps a worker records a page at a time ("Note: pages" in
// src/tools/report/contents.rs). While it is open it has an entry in the browser's history, whose
// address is a link to the present step. So Back leaves it.

import { element } from "./dom.js";
import { required } from "./elements.js";
import { Runner } from "./runner.js";
import { fragmentOf } from "./stored.js";

/**
 * A run that can be repeated: the same seed makes the same draws.
 * @typedef {{ program: import("./drafts.js").Program, seed: number }} Run
 * @typedef {{ report?: string, failure?: string }} Recorded
 */

// Safari refuses more than 100 changes of address in 30 seconds.
const ADDRESS_MILLISECONDS = 350;

/** @param {Run} run */
export function flagsOf({ program: { strategy, ahead }, seed }) {
  return ["--seed", `${seed}`, "--ahead", ahead, ...(strategy === "auto" ? [] : ["--strategy", strategy])];
}

export function isInStepper() {
  return history.state?.isStepper === true;
}

export class Stepper {
  #module;
  #dialog = required("stepper", HTMLDialogElement);
  /** @type {Runner | null} */
  #recorder = null;
  /**
   * What is open. `fragment` is null if the program is too large for a link.
   * @type {{ run: Run, frame: HTMLIFrameElement, fragment: string | null, step: number } | null}
   */
  #shown = null;
  #addressTimer = 0;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
    required("close", HTMLButtonElement).addEventListener("click", () => this.#dialog.close());
    required("step-link", HTMLButtonElement).addEventListener("click", () => this.#copyLink());
    this.#dialog.addEventListener("close", () => this.#closed());
    addEventListener("popstate", () => isInStepper() || this.#dialog.close());
    addEventListener("message", ({ source, data }) => source === this.#shown?.frame.contentWindow && this.#hear(data));
  }

  /**
   * Records the first page, and shows a step. Returns why not, if the engine has failed.
   * @param {Run} run
   * @param {number} step From one.
   */
  async open(run, step) {
    const recording = this.#record(run, ["--report-page", "0"]);
    const [{ report, failure }, fragment] = await Promise.all([recording, fragmentOf(run.program).catch(() => null)]);
    if (!report) return failure;
    // The frame has no origin, so the report can reach neither this page nor the drafts.
    /** @type {HTMLIFrameElement} */
    const frame = element("iframe", { title: "The steps of the program", sandbox: "allow-scripts", srcdoc: report });
    frame.addEventListener("load", () => {
      frame.focus();
      if (step > 1) frame.contentWindow?.postMessage({ step }, "*");
    });
    this.#shown = { run, frame, fragment, step };
    history[isInStepper() ? "replaceState" : "pushState"]({ isOwn: true, isStepper: true }, "", this.#link());
    required("step-link", HTMLButtonElement).hidden = fragment === null;
    this.#showLink(false);
    this.#dialog.showModal();
    required("report", HTMLDivElement).replaceChildren(frame);
    return undefined;
  }

  /** Asks the recorder to finish with the steps that it has. */
  stop() {
    this.#recorder?.stop();
  }

  /** Drops what is being recorded. */
  end() {
    this.#recorder?.end(undefined);
  }

  /**
   * @param {Run} run
   * @param {string[]} page
   * @returns {Promise<Recorded>}
   */
  async #record(run, page) {
    this.end();
    const recorder = (this.#recorder = new Runner(this.#module));
    const flags = [...flagsOf(run), "--report", "report.html", ...page];
    const reply = await recorder.ask({ ask: "record", text: run.program.text, flags }, () => {});
    recorder.end(undefined);
    return reply;
  }

  /** @param {"close" | { step?: number, page?: number, end?: number }} message */
  async #hear(message) {
    const shown = this.#shown;
    if (message === "close") return this.#dialog.close();
    if (shown && message.step) {
      shown.step = message.step;
      this.#showLink(false);
      clearTimeout(this.#addressTimer);
      this.#addressTimer = window.setTimeout(() => isInStepper() && history.replaceState(history.state, "", this.#link()), ADDRESS_MILLISECONDS);
    } else if (shown && message.page) {
      const { page, end } = message;
      const { report, failure } = await this.#record(shown.run, ["--report-page", `${page}`, "--report-end", `${end}`]);
      // With neither, a later request has taken the place of this one.
      if (report || failure) shown.frame.contentWindow?.postMessage({ page, html: report, failure }, "*");
    }
  }

  #link() {
    if (!this.#shown?.fragment) return location.href;
    const { fragment, run, step } = this.#shown;
    return new URL(`#${fragment}&seed=${run.seed}&step=${step}`, location.href).href;
  }

  /** @param {boolean} isShown */
  #showLink(isShown) {
    return Object.assign(required("step-address", HTMLInputElement), { hidden: !isShown, value: this.#link() });
  }

  // The link is shown too, since a browser may refuse the clipboard.
  #copyLink() {
    this.#showLink(true).select();
    navigator.clipboard?.writeText(this.#link()).catch(() => {});
  }

  #closed() {
    clearTimeout(this.#addressTimer);
    this.end();
    this.#shown = null;
    required("report", HTMLDivElement).replaceChildren();
    if (isInStepper()) history.back();
  }
}
