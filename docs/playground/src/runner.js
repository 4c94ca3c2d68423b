// An engine in a worker of its own. Ending the worker is what gives its memory back.

// The bundler puts the worker's source here, so that starting one fetches nothing.
const WORKER = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
// How long a worker has to hear of Stop, and then to describe its heap.
const HEARING_MILLISECONDS = 1000;
const ENDING_MILLISECONDS = 8000;

export class Runner {
  hasEnded = false;
  #worker = new Worker(WORKER);
  #module;
  // The request that is being answered.
  #pending = null;

  constructor(module) {
    this.#module = module;
    this.#worker.onmessage = ({ data }) => this.#hear(data);
    this.#worker.onerror = (event) => this.end(`the engine has failed: ${event.message ?? "its worker did not start"}`);
  }

  // `show` is given output and heaps as they come. If the worker ends first, the reply is only
  // `{ isLost, failure }`.
  ask(request, show) {
    const permit = URL.createObjectURL(new Blob(["go on"], { type: "text/plain" }));
    this.#worker.postMessage({ module: this.#module, request, permit });
    return new Promise((resolve) => (this.#pending = { permit, show, resolve }));
  }

  // See "Note: stopping". A worker that is stuck in one long step is ended, as is one that is asked twice.
  stop() {
    if (!this.#pending) return;
    if (this.#pending.timer) return this.end();
    URL.revokeObjectURL(this.#pending.permit);
    this.#allow(HEARING_MILLISECONDS);
  }

  end(failure) {
    this.hasEnded = true;
    this.#worker.terminate();
    this.#settle({ isLost: true, failure });
  }

  #allow(milliseconds) {
    clearTimeout(this.#pending.timer);
    this.#pending.timer = setTimeout(() => this.end(), milliseconds);
  }

  #hear(message) {
    if (!this.#pending) return;
    this.#pending.show(message);
    if (message.isStopping) this.#allow(ENDING_MILLISECONDS);
    if (message.reply) this.#settle(message.reply);
    if (message.failure) this.end(message.failure);
  }

  #settle(reply) {
    if (!this.#pending) return;
    const { permit, timer, resolve } = this.#pending;
    this.#pending = null;
    URL.revokeObjectURL(permit);
    clearTimeout(timer);
    resolve(reply);
  }
}
