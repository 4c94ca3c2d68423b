// Puts the page, its scripts and the engine's module in `site`. Each file but the page has its hash in
// its name, so that no cache can pair an old script with a new engine.

import { createHash } from "node:crypto";
import fs from "node:fs";

import esbuild from "esbuild";

import { examples } from "./examples/index.js";
import { licences } from "./licences.js";

const read = (path) => fs.readFileSync(path, "utf8").replaceAll("\r", "");
const hash = (content, encoding) => createHash("sha256").update(content).digest(encoding);

function publish(stem, extension, content) {
  const name = `${stem}-${hash(content, "hex").slice(0, 10)}.${extension}`;
  fs.writeFileSync(`site/${name}`, content);
  return name;
}

function bundled(path, constants = {}) {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  return esbuild.buildSync({ entryPoints: [path], bundle: true, minify: true, write: false, define }).outputFiles[0].text;
}

fs.rmSync("site", { recursive: true, force: true });
fs.mkdirSync("site");
const MODULE = publish("reduce", "wasm", fs.readFileSync(process.argv[2]));
const script = bundled("src/main.js", { MODULE, EXAMPLES: examples, WORKER_SOURCE: bundled("src/worker.js") });
const blanks = {
  module: MODULE,
  script: publish("playground", "js", script),
  style: publish("playground", "css", bundled("src/style.css")),
  // The stepper's frame is under this page's policy, which lets the report's own script run and no other.
  "report script": `sha256-${hash(`\n${["book", "viewport", "page"].map((name) => read(`../../src/tools/report/${name}.js`)).join("")}`, "base64")}`,
};
fs.writeFileSync("site/index.html", read("src/index.html").replace(/\{\{(.*?)\}\}/g, (_, name) => blanks[name]));
fs.writeFileSync("site/licences.txt", licences());
console.log("The playground is in docs/playground/site.");
