// Runs the program and the prompt's entries, one at a time, and shows what comes of them. A run has a
// worker to itself, in which the prompt then carries on.

import { byId } from "./dom.js";
import { clearHeap, plotWidth, showHeap } from "./heap.js";
import { Output } from "./output.js";
import { Runner } from "./runner.js";
import { Stepper, flagsOf } from "./stepper.js";
import { inPageWords } from "./wording.js";

// By the exit statuses of the command.
const ENDINGS = { 0: "Finished", 3: "Reached a limit", 130: "Stopped" };

const newSeed = () => crypto.getRandomValues(new Uint32Array(1))[0];

function ending({ isLost, failure, exited, status }) {
  if (isLost) return failure ? "Failed" : "Stopped";
  return exited ? `Exited with status ${status}` : (ENDINGS[status] ?? "Failed");
}

export class Evaluator {
  #module;
  #editor;
  #stepper;
  #output = new Output();
  // The runner that is at work.
  #busy = null;
  #prompt = null;
  // The document that the prompt has: the last that ran, or with no run an empty one.
  #ran = null;

  constructor(module, editor) {
    [this.#module, this.#editor, this.#stepper] = [module, editor, new Stepper(module)];
  }

  stop() {
    this.#busy?.stop();
    this.#stepper.stop();
  }

  // Says so if the prompt does not have `document`.
  compare({ text, ahead }) {
    const hasRun = this.#ran?.text !== "";
    const changed = this.#ran?.text !== text ? "The program" : "“Evaluate ahead”";
    byId("stale").hidden = !this.#ran || (this.#ran.text === text && this.#ran.ahead === ahead);
    byId("stale").textContent = hasRun || text === "" ? `${changed} has changed since the run. The prompt has the old one until you press Run.` : "The prompt does not have the program until you press Run.";
  }

  // With a `step`, the stepper opens there.
  run(document, { step, seed = newSeed() } = {}) {
    this.#prompt?.end();
    this.#stepper.end();
    this.#output.clear();
    this.#editor.mark([]);
    clearHeap();
    const runner = this.#start(document, document);
    const run = { program: document, seed };
    this.#work(runner, step ? "Recording. Stop shows the steps so far." : "Running…", async () => {
      const running = this.#ask(runner, { ask: "open", text: document.text, flags: flagsOf(run) });
      const [reply, failure] = await Promise.all([running, step && this.#stepper.open(run, step)]);
      if (failure && !reply.failure) this.#output.add("failure", `error: the steps could not be recorded: ${failure}`);
      return reply;
    });
  }

  // False if something is running.
  enter(text, document) {
    if (this.#busy) return false;
    const isNew = !this.#prompt || this.#prompt.hasEnded;
    const runner = isNew ? this.#start({ ...document, text: "" }, document) : this.#prompt;
    const { strategy } = document;
    this.#work(runner, "Running…", async () => {
      let reply = isNew ? await runner.ask({ ask: "open", text: "", flags: flagsOf({ program: document, seed: newSeed() }), width: plotWidth() }, () => {}) : {};
      if (strategy !== this.#ran.strategy) {
        this.#ran = { ...this.#ran, strategy };
        reply = await this.#ask(runner, { ask: "strategy", text: strategy });
      }
      if (this.#busy === runner) this.#output.add("entry", text);
      return runner.hasEnded || reply.status === 130 ? reply : this.#ask(runner, { ask: "enter", text });
    });
    return true;
  }

  #start(ran, document) {
    [this.#prompt, this.#ran] = [new Runner(this.#module), ran];
    this.compare(document);
    return this.#prompt;
  }

  #ask(runner, request) {
    return runner.ask({ ...request, width: plotWidth() }, (message) => {
      this.#output.take(message);
      if (message.heap) showHeap(message.heap);
    });
  }

  async #work(runner, doing, job) {
    const began = performance.now();
    this.#showState(runner, doing);
    const reply = await job();
    if (this.#busy !== runner) return;
    if (reply.failure) this.#output.add("failure", `error: ${reply.failure}`);
    if (reply.marks && this.#editor.text === this.#ran.text) this.#editor.mark(reply.marks.map((mark) => ({ ...mark, message: inPageWords(mark.message) })));
    if (reply.exited) runner.end();
    if (reply.isLost) this.#output.add("note", "The prompt will start afresh.");
    this.#output.draw();
    if (reply.failure || (reply.status && !reply.exited)) this.#output.showError();
    const time = `${((performance.now() - began) / 1000).toFixed(2)} s`;
    this.#showState(null, [ending(reply), time, reply.strategy && `by ${reply.strategy}`].filter(Boolean).join(" · "));
  }

  #showState(runner, status) {
    this.#busy = runner;
    byId("status").textContent = status;
    byId("stop").ariaDisabled = !runner;
    byId("output").ariaBusy = Boolean(runner);
  }
}
