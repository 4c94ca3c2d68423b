// @ts-check
// The programs that have been written in this browser. docs/playground/README.md has their format.
//
// Note: no draft is overwritten
//
// Each draft has a key of its own, and a tab writes only to a draft that it has begun itself. So the
// first edit after anything is opened, be it an example, a link or another tab's draft, begins a new
// draft. So does an edit that removes much of the text, which leaves the draft as it was before that.

import { documentOf } from "./stored.js";

/**
 * @typedef {{ text: string, strategy: string, ahead: string }} Program
 * @typedef {Program & { key: string, saved: number }} Draft `saved` is 0 if the time is not known.
 */

const VERSION = 2;
// Version 1 kept its one draft under this key. Later keys add to it.
const FIRST_KEY = "reduce-playground-draft";
const KEY_PREFIX = `${FIRST_KEY}:`;
// In `sessionStorage`: the key of the draft that this tab shows, and whether the tab has begun that draft.
const SHOWN_KEY = "reduce-playground-shown";
// An edit that removes this many characters, or half of the text, begins a new draft.
const LARGE_REMOVAL = 200;
// But a text that is shorter than this is not worth a draft of its own when it is halved.
const TRIVIAL_LENGTH = 4;

/**
 * A browser may refuse storage at any time, as Safari does when cookies are blocked.
 * @template Result
 * @param {() => Result} use
 * @returns {Result | null}
 */
function unlessRefused(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @returns {Draft | null}
 */
function read(key) {
  const { text, strategy, ahead, saved } = unlessRefused(() => JSON.parse(localStorage.getItem(key) ?? "")) ?? {};
  return typeof text === "string" ? { ...documentOf(text, strategy, ahead), key, saved: Number(saved) || 0 } : null;
}

/**
 * Whether the browser has kept it.
 * @param {Draft} draft
 */
export function store({ key, ...fields }) {
  const record = JSON.stringify({ version: key === FIRST_KEY ? 1 : VERSION, ...fields });
  return unlessRefused(() => localStorage.setItem(key, record)) !== null;
}

/** @param {Draft} draft */
export function remove({ key }) {
  unlessRefused(() => localStorage.removeItem(key));
}

/**
 * The latest first.
 * @returns {Draft[]}
 */
export function allDrafts() {
  const keys = (unlessRefused(() => Object.keys(localStorage)) ?? []).filter((key) => key === FIRST_KEY || key.startsWith(KEY_PREFIX));
  return keys.flatMap((key) => read(key) ?? []).sort((one, other) => other.saved - one.saved);
}

/**
 * @param {string} before
 * @param {string} after
 */
function removesMuch(before, after) {
  const shorter = Math.min(before.length, after.length);
  let [start, end] = [0, 0];
  while (start < shorter && before[start] === after[start]) start += 1;
  while (start + end < shorter && before.at(-1 - end) === after.at(-1 - end)) end += 1;
  const removed = before.length - start - end;
  return removed >= LARGE_REMOVAL || (before.length >= TRIVIAL_LENGTH && 2 * removed >= before.length);
}

// A tab that was duplicated has a copy of the other's `sessionStorage`, but has not been reloaded.
function wasReloaded() {
  const [navigation] = performance.getEntriesByType("navigation");
  return navigation instanceof PerformanceNavigationTiming && navigation.type === "reload";
}

/**
 * @param {string} key
 * @param {boolean} isOwn
 */
function rememberShown(key, isOwn) {
  unlessRefused(() => sessionStorage.setItem(SHOWN_KEY, JSON.stringify({ key, isOwn })));
}

export class Drafts {
  /**
   * The draft that this tab is writing, as it last wrote it.
   * @type {Draft | null}
   */
  #own = null;

  /** The draft to show when the page loads: the one that this tab last showed, or else the latest. */
  resume() {
    const { key = "", isOwn = false } = unlessRefused(() => JSON.parse(sessionStorage.getItem(SHOWN_KEY) ?? "")) ?? {};
    const last = read(key);
    this.#own = isOwn && wasReloaded() ? last : null;
    const shown = last ?? allDrafts()[0] ?? null;
    if (shown) rememberShown(shown.key, this.#own !== null);
    return shown;
  }

  /**
   * Call when the editor is given a draft from the list.
   * @param {Draft} draft
   */
  restore({ key }) {
    this.#own = null;
    rememberShown(key, false);
  }

  /** Call when the editor is given another document. */
  leave() {
    this.#own = null;
  }

  /**
   * Returns false if the browser refuses to keep it.
   * @param {Program} program
   */
  save(program) {
    const own = this.#own;
    const canContinue = own !== null && read(own.key)?.text === own.text && !removesMuch(own.text, program.text);
    if (!canContinue) this.#own = null;
    if (program.text.trim() === "") {
      if (this.#own) remove(this.#own);
      return true;
    }
    const twin = () => allDrafts().find((draft) => draft.key !== FIRST_KEY && draft.text === program.text);
    // A text that comes back, as by Undo, is in the list already. The next edit begins a new draft.
    const known = canContinue ? null : twin();
    const key = this.#own?.key ?? known?.key ?? `${KEY_PREFIX}${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    const draft = { ...program, key, saved: Date.now() };
    if (!store(draft)) return false;
    this.#own = known ? null : draft;
    rememberShown(key, !known);
    return true;
  }
}
