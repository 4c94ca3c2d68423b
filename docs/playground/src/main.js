// The page: its controls, and where the editor's document comes from and goes.
//
// Whatever is edited is kept as a draft. An example or a link stays in the address bar until it is edited.
// Only Run and Step evaluate a document.

import { byId, element } from "./dom.js";
import { showDrafts } from "./draft-list.js";
import { Drafts, allDrafts } from "./drafts.js";
import { ProgramEditor, PromptEditor } from "./editor.js";
import { button } from "./elements.js";
import { Evaluator } from "./evaluator.js";
import { nameKeys } from "./keys.js";
import { startReader } from "./scheme.js";
import { isInStepper } from "./stepper.js";
import { fragmentOf, readFragment } from "./stored.js";

// The bundler supplies EXAMPLES, and MODULE, the name of the engine's file.
const examples = EXAMPLES;
const editor = new ProgramEditor(byId("editor"), keepDraft);
const prompt = new PromptEditor(byId("prompt"), (entry) => evaluator?.enter(entry, current()));
const drafts = new Drafts();
let evaluator = null;
let isDraft = false;

function current() {
  return { text: editor.text, strategy: byId("strategy").value, ahead: byId("ahead").checked ? "auto" : "off" };
}

function show({ text, strategy, ahead }, canBeUndone) {
  editor.replace(text, 0, canBeUndone);
  editor.mark([]);
  byId("strategy").value = strategy;
  byId("ahead").checked = ahead === "auto";
  byId("examples").value = "";
  evaluator?.compare(current());
}

function openOther(document, canBeUndone = true) {
  drafts.leave();
  isDraft = false;
  show(document, canBeUndone);
}

function notify(...parts) {
  byId("notice-text").replaceChildren(...parts);
  byId("notice").hidden = parts.length === 0;
}

function leaveLink() {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

function keepDraft() {
  if (!isDraft || location.hash) notify();
  isDraft = true;
  leaveLink();
  byId("examples").value = "";
  evaluator?.compare(current());
  if (!drafts.save(current())) notify("This browser has not kept the draft: its storage is full or blocked. Share makes a link that keeps the program.");
}

async function putInAddress() {
  const text = editor.text;
  const fragment = await fragmentOf(current());
  if (text === editor.text) history.replaceState({ isOwn: true }, "", `#${fragment}`);
  return new URL(`#${fragment}`, location.href).href;
}

function resumeDraft() {
  const draft = drafts.resume();
  isDraft = draft !== null;
  show(draft ?? examples[0], false);
  if (!isDraft) byId("examples").value = "0";
}

function restoreDraft(draft) {
  notify();
  leaveLink();
  openOther(draft);
  drafts.restore(draft);
  isDraft = true;
}

async function openAddress(canBeUndone) {
  try {
    const linked = await readFragment(location.hash.slice(1));
    if (!linked) return;
    const isShown = Object.entries(current()).every(([name, value]) => linked[name] === value);
    if (!isShown) openOther(linked, canBeUndone);
    const goToStep = () => run({ step: linked.step, seed: linked.seed });
    const ofDraft = allDrafts().length > 0 ? " Your own programs are under Drafts." : "";
    // The stepper's own entry in the history is reached by Forward, or by reloading.
    if (isInStepper()) return engine.then(goToStep, () => {});
    if (history.state?.isOwn) return;
    if (linked.step) notify(`This link names a step of a program, which runs only if you ask.${ofDraft}`, button(`Go to step ${linked.step}`, () => engine.then(goToStep)));
    else notify(`This program came from a link, and runs only if you press Run.${ofDraft}`);
  } catch (error) {
    notify(error.message);
  }
}

function chooseExample({ target: { value } }) {
  notify();
  openOther(examples[value]);
  byId("examples").value = value;
  putInAddress();
}

function changeRules() {
  evaluator?.compare(current());
  if (isDraft) keepDraft();
  else putInAddress();
}

async function share() {
  try {
    const link = await putInAddress();
    const isCopied = await navigator.clipboard?.writeText(link).then(() => true, () => false);
    const field = element("input", { id: "link", value: link, readOnly: true, ariaLabel: "Link to this program" });
    notify(isCopied ? "The link is copied." : "Copy this link.", field);
    field.select();
  } catch (error) {
    notify(error.message);
  }
}

function run(place) {
  if (!evaluator) return;
  evaluator.run(current(), place);
  // On a narrow screen the output lies below the editor.
  byId("output-section").scrollIntoView({ block: "nearest" });
}

function onKey(event) {
  if (byId("stepper").open || byId("drafts").open) return;
  if (event.key === "Escape") evaluator?.stop();
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  run(event.shiftKey ? { step: 1 } : {});
}

async function loadEngine() {
  const response = await fetch(MODULE);
  if (!response.ok) throw new Error(`${MODULE} is missing`);
  // Compiling as it arrives would need the host to know the file's type.
  const module = await WebAssembly.compile(await response.arrayBuffer());
  await startReader(module);
  editor.colourAgain();
  prompt.colourAgain();
  evaluator = new Evaluator(module, editor);
  byId("run").ariaDisabled = byId("step").ariaDisabled = false;
}

byId("examples").append(...examples.map(({ title }, index) => element("option", { value: index }, title)));
byId("examples").addEventListener("change", chooseExample);
byId("strategy").addEventListener("change", changeRules);
byId("ahead").addEventListener("change", changeRules);
byId("run").addEventListener("click", () => run({}));
byId("step").addEventListener("click", () => run({ step: 1 }));
byId("stop").addEventListener("click", () => evaluator?.stop());
byId("share").addEventListener("click", share);
byId("dismiss").addEventListener("click", () => notify());
byId("show-drafts").addEventListener("click", () => showDrafts(restoreDraft));
byId("close-drafts").addEventListener("click", () => byId("drafts").close());
addEventListener("keydown", onKey);
addEventListener("hashchange", () => openAddress(true));

nameKeys();
resumeDraft();
const engine = loadEngine();
Promise.all([engine, openAddress(false)]).then(
  () => {
    if (!isInStepper()) byId("status").textContent = "Ready";
  },
  (error) => {
    byId("status").textContent = "Not available";
    notify(`The engine could not be loaded: ${error.message}. The page needs WebAssembly, and must come from a web server.`);
  },
);
