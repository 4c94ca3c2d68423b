// @ts-check
// The licences of all that the site holds: the packages in its script, and the crates in its module.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/** @typedef {{ name: string, terms: string, texts: string[] }} Work */

const TARGET = "wasm32-unknown-unknown";
const LICENCE_FILE = /^(licen[cs]e|copying|copyright|notice|unlicense)/i;
const RULE = "=".repeat(78);

/** @param {string} file */
const read = (file) => fs.readFileSync(file, "utf8").replaceAll("\r", "").trim();

/** @param {string} folder */
function textsIn(folder) {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((file) => file.isFile() && LICENCE_FILE.test(file.name));
  return files.map((file) => file.name).sort().map((name) => read(path.join(folder, name)));
}

/** @param {string[]} words */
function cargo(...words) {
  return execFileSync("cargo", [...words, "--locked", "--no-default-features"], { cwd: "../..", encoding: "utf8", maxBuffer: 1 << 26 });
}

/** @returns {Work[]} */
function packages() {
  /** @type {Record<string, { dev?: boolean, version: string, license: string }>} */
  const all = JSON.parse(read("package-lock.json")).packages;
  const bundled = Object.entries(all).filter(([folder, { dev }]) => folder && !dev);
  return bundled.map(([folder, { version, license }]) => ({ name: `${folder.replace("node_modules/", "")} ${version}`, terms: license, texts: textsIn(folder) }));
}

/**
 * A procedural macro runs in the compiler, and is not in the module.
 * @returns {Work[]}
 */
function crates() {
  const tree = cargo("tree", "--target", TARGET, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  /** @type {{ name: string, version: string, license: string, source: string | null, manifest_path: string }[]} */
  const all = JSON.parse(cargo("metadata", "--format-version", "1", "--filter-platform", TARGET)).packages;
  const others = all.filter(({ name, version, source }) => source && linked.has(`${name} v${version}`));
  return others.map(({ name, version, license, manifest_path }) => ({ name: `${name} ${version}`, terms: license, texts: textsIn(path.dirname(manifest_path)) }));
}

/**
 * Some works come with no text of their licence. The Apache License names no owner, so another work's
 * copy serves for each of those that offers it.
 * @param {Work[]} works
 * @returns {Work[]}
 */
function withApacheText(works) {
  const copies = works.flatMap((work) => work.texts).filter((text) => /^Apache License\s+Version 2\.0/.test(text));
  const withoutAppendix = copies.sort((one, other) => one.length - other.length).slice(0, 1);
  const lacksText = (/** @type {Work} */ work) => !work.texts.some((text) => /Apache License\s+Version 2\.0|Permission is hereby granted/.test(text));
  return works.map((work) => (work.terms.includes("Apache-2.0") && lacksText(work) ? { ...work, texts: [...work.texts, ...withoutAppendix] } : work));
}

// Works that have the same text share one copy of it.
export function licences() {
  const standardLibrary = { name: "The Rust standard library", terms: "MIT OR Apache-2.0", texts: [] };
  const works = withApacheText([{ name: "reduce", terms: "see below", texts: textsIn("../..") }, ...packages(), standardLibrary, ...crates()]);
  const texts = [...new Set(works.flatMap((work) => work.texts))];
  const sections = texts.map((text) => {
    const names = works.filter((work) => work.texts.includes(text)).map((work) => work.name);
    return `${RULE}\n${names.join("\n")}\n${RULE}\n\n${text}`;
  });
  const list = works.map(({ name, terms }) => `${name}: ${terms}`).join("\n");
  // The mark tells a browser that the text is UTF-8, whatever its host says.
  return `\ufeffThe playground is made of these works. Their licences follow.\n\n${list}\n\n${sections.join("\n\n")}\n`;
}
