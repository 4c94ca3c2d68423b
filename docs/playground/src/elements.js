// @ts-check
// The page's elements, with their types.

/**
 * @template {HTMLElement} Wanted
 * @param {string} id
 * @param {new () => Wanted} type
 * @returns {Wanted}
 */
export function required(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return found;
}

/**
 * @param {string} label
 * @param {() => void} action
 */
export function button(label, action) {
  const made = Object.assign(document.createElement("button"), { textContent: label });
  made.addEventListener("click", action);
  return made;
}
