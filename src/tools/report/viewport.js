// @ts-check
// What a report keeps in view: the box that is being reduced, and the number of the step in the address.
"use strict";
/* exported bringIntoView, rememberStep */

const VIEW_MARGIN = 16;
// Safari refuses more than 100 changes of address in 30 seconds.
const ADDRESS_MILLISECONDS = 350;
let addressTimer = 0;

/**
 * How far to scroll along one axis. A box that is in view stays still. Any other is centred, so that its
 * neighbours show too, unless it is too large, and then its start is shown.
 * @param {[number, number]} box
 * @param {[number, number]} view
 */
function scrollDistance([start, end], [viewStart, viewEnd]) {
  if (start >= viewStart + VIEW_MARGIN && end <= viewEnd - VIEW_MARGIN) return 0;
  return Math.min((start + end - viewStart - viewEnd) / 2, start - viewStart - VIEW_MARGIN / 2);
}

/**
 * Scrolls to the marked box of the picture in `pane`, or else to its first box.
 * @param {HTMLElement} pane
 */
function bringIntoView(pane) {
  const box = (pane.querySelector(".marked") ?? pane.querySelector("[data-box]"))?.getBoundingClientRect();
  if (!box) return;
  const { left, top } = pane.getBoundingClientRect();
  pane.scrollBy(
    scrollDistance([box.left, box.right], [left, left + pane.clientWidth]),
    scrollDistance([box.top, box.bottom], [top, top + pane.clientHeight]),
  );
}

/**
 * Puts a step in the address, as in report.html#12. In the playground the address is the outer page's.
 * @param {number} number From one.
 */
function rememberStep(number) {
  clearTimeout(addressTimer);
  if (parent !== window) parent.postMessage({ step: number }, "*");
  else addressTimer = window.setTimeout(() => history.replaceState(null, "", `#${number}`), ADDRESS_MILLISECONDS);
}
