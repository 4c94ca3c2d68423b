// The two editors: the program's and the prompt's. Neither takes Tab, which always moves on.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Compartment, Transaction } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";

import { askReader, indentLines, newLine, scheme } from "./scheme.js";

// A pause in typing, after which the text is read.
const QUIET_MILLISECONDS = 600;

class Editor {
  #language = new Compartment();

  constructor(parent, label, keys, extensions) {
    // The page has a use for Mod-Enter.
    const usual = defaultKeymap.filter(({ key }) => key !== "Mod-Enter");
    const own = [{ key: "Enter", run: newLine, shift: newLine }, { key: "Mod-i", run: indentLines, preventDefault: true }];
    this.view = new EditorView({
      parent,
      extensions: [
        keymap.of([...keys, ...own, ...usual, ...historyKeymap]),
        history(),
        highlightSpecialChars(),
        this.#language.of(scheme()),
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        extensions,
      ],
    });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  replace(insert, anchor, canBeUndone = true) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, selection: { anchor }, scrollIntoView: true, userEvent: "load", annotations: [isolateHistory.of("full"), Transaction.addToHistory.of(canBeUndone)] });
  }

  colourAgain() {
    this.view.dispatch({ effects: this.#language.reconfigure(scheme()) });
  }
}

export class ProgramEditor extends Editor {
  #timer;

  // `onEdit` hears of each change that a person makes.
  constructor(parent, onEdit) {
    const listener = EditorView.updateListener.of(({ docChanged, transactions }) => {
      if (!docChanged) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#check(), QUIET_MILLISECONDS);
      if (!transactions.some((each) => each.isUserEvent("load"))) onEdit();
    });
    // On a phone, the comment that explains an example would lie half out of sight.
    const wrapping = matchMedia("(max-width: 600px)").matches ? EditorView.lineWrapping : [];
    super(parent, "Program", lintKeymap, [lineNumbers(), lintGutter(), listener, wrapping]);
  }

  #check() {
    this.mark([askReader("check", this.text)?.mark].filter(Boolean));
  }

  mark(marks) {
    const within = (place) => Math.min(place, this.view.state.doc.length);
    clearTimeout(this.#timer);
    this.view.dispatch(setDiagnostics(this.view.state, marks.map((mark) => ({ ...mark, from: within(mark.from), to: within(mark.to) }))));
  }
}

export class PromptEditor extends Editor {
  // The last is the one that is being typed.
  #entries = [""];
  #place = 0;

  // `onEntry` returns false if it cannot take an entry now.
  constructor(parent, onEntry) {
    const keys = [
      { key: "Enter", run: () => this.#enter(onEntry) },
      { key: "ArrowUp", run: () => this.#recall(-1) },
      { key: "ArrowDown", run: () => this.#recall(1) },
    ];
    super(parent, "Prompt", keys, [placeholder("an expression, or ,help"), EditorView.lineWrapping]);
  }

  #enter(onEntry) {
    const entry = this.text;
    if (askReader("check", entry)?.unfinished) return false;
    if (entry.trim() && onEntry(entry)) {
      this.#entries.splice(-1, 1, entry, "");
      this.#place = this.#entries.length - 1;
      this.replace("", 0);
    }
    return true;
  }

  #recall(direction) {
    const { doc, selection } = this.view.state;
    const entry = this.#entries[this.#place + direction];
    if (entry === undefined || doc.lineAt(selection.main.head).number !== (direction < 0 ? 1 : doc.lines)) return false;
    if (this.#place === this.#entries.length - 1) this.#entries[this.#place] = this.text;
    this.#place += direction;
    this.replace(entry, entry.length);
    return true;
  }
}
