// @ts-check
// The dialog that lists the drafts, to be restored, downloaded or deleted.

import { element } from "./dom.js";
import { allDrafts, remove, store } from "./drafts.js";
import { button, required } from "./elements.js";

/** @typedef {import("./drafts.js").Draft} Draft */

const PREVIEW_LINES = 3;
const PREVIEW_COLUMNS = 100;
// Safari reads a download's blob some time after the click.
const DOWNLOAD_MILLISECONDS = 60_000;

/**
 * The first and last lines of code, since drafts of one program mostly begin alike.
 * @param {string} text
 */
function preview(text) {
  const lines = text.split("\n").filter((line) => line.trim() !== "");
  const code = lines.filter((line) => !line.trimStart().startsWith(";"));
  const all = code.length > 0 ? code : lines;
  const shown = all.length > PREVIEW_LINES ? [all[0], "…", all[all.length - 1]] : all;
  return shown.map((line) => line.slice(0, PREVIEW_COLUMNS)).join("\n");
}

/** @param {Draft} draft */
function description({ text, saved }) {
  const count = text.trimEnd().split("\n").length;
  const time = saved ? new Date(saved).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" }) : "From an earlier playground";
  return `${time} · ${count} line${count === 1 ? "" : "s"}`;
}

/**
 * The file is named after the first thing that the program defines.
 * @param {Draft} draft
 */
function download({ text }) {
  const stem = /\(define\s+\(*([a-z][\w-]{0,39})/i.exec(text)?.[1] ?? "program";
  // With a type of text, Safari would add ".txt" to the name.
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: `${stem}.scm` }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}

/**
 * A deleted draft stays in the list until the dialog is closed, so that it can be put back.
 * @param {Draft} draft
 * @param {() => void} restore
 */
function row(draft, restore) {
  const deleting = button("Delete", () => {
    if (item.classList.contains("deleted")) item.classList.toggle("deleted", !store(draft));
    else {
      remove(draft);
      item.classList.add("deleted");
    }
    deleting.textContent = item.classList.contains("deleted") ? "Put back" : "Delete";
  });
  const buttons = element("div", {}, button("Restore", restore), button("Download", () => download(draft)), deleting);
  /** @type {HTMLElement} */
  const item = element("li", {}, element("pre", {}, preview(draft.text)), element("p", {}, description(draft)), buttons);
  return item;
}

/** @param {(draft: Draft) => void} onRestore */
export function showDrafts(onRestore) {
  const dialog = required("drafts", HTMLDialogElement);
  const rows = allDrafts().map((draft) =>
    row(draft, () => {
      dialog.close();
      onRestore(draft);
    }),
  );
  required("draft-list", HTMLUListElement).replaceChildren(...rows);
  dialog.showModal();
}
