// @ts-check
// Where the output pane stands after an error.

const MARGIN = 6;

/**
 * Scrolls back to the first line of the last error in `pane`, if the rest has pushed that out of sight.
 * @param {HTMLElement} pane
 */
export function showStartOfError(pane) {
  const headings = [...pane.querySelectorAll(".errors .red, .failure")];
  const heading = headings.findLast((each) => each.textContent?.startsWith("error"));
  if (!heading) return;
  pane.scrollTop += Math.min(0, heading.getBoundingClientRect().top - pane.getBoundingClientRect().top - MARGIN);
}
