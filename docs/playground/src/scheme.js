// Scheme for CodeMirror. Colours come from the few patterns here. Indentation, mistakes and names come
// from the engine's own reader, which runs beside the page for that purpose and evaluates nothing.

import { autocompletion } from "@codemirror/autocomplete";
import { HighlightStyle, StreamLanguage, bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { EditorSelection } from "@codemirror/state";
import { tags } from "@lezer/highlight";

import { startEngine } from "./engine.js";

const NAME = /[^\s()[\]{}"';`,]+/;
const NUMBER = /^(#[bodxei])*[-+]?\.?\d[-+\d./e]*$/i;

let module = null;
let reader = null;
let names = { keywords: new Set(), completions: [] };

export async function startReader(compiled) {
  [module, reader] = [compiled, await startEngine(compiled)];
  const { keywords, variables } = reader({ ask: "names" });
  const completions = [...keywords, ...variables].map((label) => ({ label }));
  names = { keywords: new Set(keywords), completions };
}

// Null until the reader has started, and for a text that overflows the browser's stack.
export function askReader(ask, text) {
  try {
    return reader?.({ ask, text }) ?? null;
  } catch {
    reader = null;
    startReader(module);
    return null;
  }
}

function token(stream, state) {
  if (state.comments > 0 || (!state.isInString && stream.match("#|", false))) {
    if (stream.match("#|")) state.comments += 1;
    else if (stream.match("|#")) state.comments -= 1;
    else stream.next();
    return "comment";
  }
  if (state.isInString || stream.eat('"')) {
    stream.match(/^([^"\\]|\\.?)*/);
    state.isInString = !stream.eat('"');
    return "string";
  }
  if (stream.eatSpace()) return null;
  if (stream.match(/^(;.*|#;|#lang .*)/)) return "comment";
  if (stream.match(/^#\\.\w*/u)) return "string";
  if (stream.eat(/[()[\]{}]/)) return "bracket";
  if (!stream.eatWhile(NAME)) return stream.next() && "atom";
  const [word, before] = [stream.current(), state.word];
  state.word = word;
  if (NUMBER.test(word)) return "number";
  if (word.startsWith("#") || stream.string[stream.start - 1] === "'") return "atom";
  if (names.keywords.has(word)) return "keyword";
  return before?.startsWith("define") ? "variableName.definition" : "variableName";
}

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--dim)" },
  { tag: tags.string, color: "var(--string)" },
  { tag: [tags.number, tags.atom], color: "var(--number)" },
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.definition(tags.variableName), color: "var(--name)", fontWeight: "600" },
  { tag: tags.bracket, color: "var(--dim)" },
]);

function complete(context) {
  const word = context.matchBefore(NAME);
  return { from: word?.from ?? context.pos, options: names.completions };
}

// A new one colours the keywords that the reader has named since.
export function scheme() {
  const languageData = { commentTokens: { line: ";;" } };
  return [
    StreamLanguage.define({ name: "scheme", startState: () => ({ comments: 0, isInString: false }), token, languageData }),
    syntaxHighlighting(colours),
    bracketMatching(),
    autocompletion({ override: [complete], activateOnTyping: false, icons: false }),
  ];
}

const blanksAtStart = (text) => text.match(/^[ \t]*/)[0].length;

export function newLine(view) {
  const { doc, selection } = view.state;
  const { from, to } = selection.main;
  const column = askReader("indent", doc.sliceString(0, from));
  const blanks = column === null ? 0 : blanksAtStart(doc.sliceString(to, doc.lineAt(to).to));
  const insert = "\n" + " ".repeat(column ?? 0);
  const cursor = EditorSelection.cursor(from + insert.length);
  view.dispatch({ changes: { from, to: to + blanks, insert }, selection: cursor, scrollIntoView: true, userEvent: "input" });
  return true;
}

// Each line of the selection is placed by the lines above it, as they will be.
export function indentLines(view) {
  const { doc, selection } = view.state;
  const [first, last] = [doc.lineAt(selection.main.from), doc.lineAt(selection.main.to)];
  const changes = [];
  for (let number = first.number, above = doc.sliceString(0, first.from); number <= last.number; number += 1) {
    const { from, text } = doc.line(number);
    const blanks = blanksAtStart(text);
    const column = blanks < text.length || first.number === last.number ? askReader("indent", above) : 0;
    const insert = column === null ? text.slice(0, blanks) : " ".repeat(column);
    changes.push({ from, to: from + blanks, insert });
    above += `${insert}${text.slice(blanks)}\n`;
  }
  const changeSet = view.state.changes(changes);
  view.dispatch({ changes: changeSet, selection: selection.map(changeSet, 1), userEvent: "input.indent" });
  return true;
}
