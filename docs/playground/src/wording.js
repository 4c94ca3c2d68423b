// @ts-check
// The engine's messages name the flags of the command. Here they name the page's controls instead.

/**
 * In order, from whole phrases to bare flags. The last is for a flag that the page has nothing like.
 * @type {[RegExp, string][]}
 */
const REWORDINGS = [
  [/run (?:it )?with `--strategy (\w+)`/gi, "choose “By $1” in the strategy menu"],
  [/`--strategy (\w+)`/g, "“By $1”"],
  [/`--pairs lazy`/g, "“By need”"],
  [/run (?:it )?without `--ahead off`/gi, "turn on “Evaluate ahead”"],
  [/run (?:it )?with `--ahead off`/gi, "turn off “Evaluate ahead”"],
  [/`--ahead` is off/g, "“Evaluate ahead” is off"],
  [/`--ahead off`/g, "turning off “Evaluate ahead”"],
  [/raise `--max-heap`, of which/gi, "run it with the `reduce` command, which can go beyond the page's limit of 256 MiB, of which"],
  [/raise `--max-heap`/gi, "run it with the `reduce` command, which has more memory"],
  [/`--max-heap` sets (?:the limit|how much it may have)/g, "the page's limit is 256 MiB"],
  [/`--max-heap`/g, "the page's limit of 256 MiB"],
  [/`--trace-limit` raises that/g, "the Step button goes further"],
  [/`--gc-stats`/g, "the Heap pane"],
  [/you give `--fold-case`/g, "the program starts with `#!fold-case`"],
  [/`--[a-z][^`]*`/g, "the `reduce` command's $&"],
];

// A line of the program that an error quotes, with the terminal's codes for colour.
// eslint-disable-next-line no-control-regex
const QUOTED_SOURCE = /^(\x1b\[[\d;]*m|\s)*\d+(\x1b\[[\d;]*m|\s)*\|/;

/**
 * A phrase that began a sentence is replaced by one with a capital too.
 * @param {string} text
 * @param {[RegExp, string]} rewording
 */
function reworded(text, [pattern, words]) {
  return text.replace(pattern, (found) => {
    const phrase = found.replace(pattern, words);
    return /^[A-Z]/.test(found) ? phrase[0].toUpperCase() + phrase.slice(1) : phrase;
  });
}

/** @param {string} message */
export function inPageWords(message) {
  return message.split("\n").map((line) => (QUOTED_SOURCE.test(line) ? line : REWORDINGS.reduce(reworded, line))).join("\n");
}
