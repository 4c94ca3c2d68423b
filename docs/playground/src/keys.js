// @ts-check
// The names of keys, as they are written on the keyboard at hand.

// An iPad says that it is a Macintosh, and its keyboards are labelled as one's.
const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.userAgent);

/**
 * On a Mac, `Ctrl-Shift-Enter` is `⇧⌘Return`.
 * @param {string} text
 */
function withLocalKeys(text) {
  return text.replaceAll("Ctrl-Shift-", "⇧⌘").replaceAll("Ctrl-", "⌘").replaceAll("Enter", "Return");
}

export function nameKeys() {
  if (!IS_APPLE) return;
  for (const key of document.querySelectorAll("kbd")) key.textContent = withLocalKeys(key.textContent ?? "");
  for (const control of document.querySelectorAll("button")) control.title &&= withLocalKeys(control.title);
}
