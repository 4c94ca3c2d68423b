// @ts-check
// The steps of a report. A file has them all. In the playground a report starts with its first page of
// steps and those that close the run, and asks for any other page when it is needed; see "Note: pages".
"use strict";
/* exported Book */

/**
 * @typedef {{ number: number, collector: boolean }} Step
 * @typedef {{ count: number, closing: number, pageSize: number | null }} Contents
 * @typedef {{ contents: Contents, steps: Step[] }} Page
 * @typedef {{ page: number, html?: string, failure?: string }} Answer
 */

class Book {
  /** @type {Page} */
  #first;
  /**
   * Only one other page is kept, which bounds the memory.
   * @type {Page | null}
   */
  #other = null;
  /** @type {{ number: number, arrival: Promise<void>, settle: (failure?: string) => void } | null} */
  #awaited = null;

  /** @param {Document} report */
  constructor(report) {
    this.#first = Book.#read(report);
    addEventListener("message", ({ source, data }) => source === parent && this.#receive(data));
  }

  /**
   * @param {Document} report
   * @returns {Page}
   */
  static #read(report) {
    return JSON.parse(report.getElementById("data")?.textContent ?? "");
  }

  get first() {
    return this.#first;
  }

  /**
   * A step with the page that has its pictures, if that page is here.
   * @param {number} number
   */
  find(number) {
    for (const page of [this.#first, this.#other]) {
      const step = page?.steps.find((each) => each.number === number);
      if (page && step) return { page, step };
    }
    return null;
  }

  /**
   * Asks the playground for the page of a step. A request for another page makes it forget this one.
   * @param {number} step
   * @returns {Promise<void>}
   */
  load(step) {
    const { pageSize, closing } = this.#first.contents;
    if (pageSize === null || parent === window) return Promise.reject(new Error("this file does not have that step"));
    const number = Math.floor(step / pageSize);
    if (this.#awaited?.number === number) return this.#awaited.arrival;
    this.#awaited?.settle();
    /** @type {(failure?: string) => void} */
    let settle = () => {};
    /** @type {Promise<void>} */
    const arrival = new Promise((resolve, reject) => {
      settle = (failure) => (failure ? reject(new Error(failure)) : resolve());
    });
    this.#awaited = { number, arrival, settle };
    parent.postMessage({ page: number, end: closing }, "*");
    return arrival;
  }

  /** @param {Answer} answer */
  #receive({ page, html, failure }) {
    const awaited = this.#awaited;
    if (!awaited || page !== awaited.number) return;
    if (html) this.#other = Book.#read(new DOMParser().parseFromString(html, "text/html"));
    this.#awaited = null;
    awaited.settle(failure);
  }
}
