// @ts-check
// ESLint runs from the top of the repository, so that it can see the report's scripts too.

import js from "@eslint/js";
import globals from "globals";

const PLAYGROUND = "docs/playground";
// These are older than the checks, and are left out of them.
const UNCHECKED = [
  "src/tools/report/page.js",
  `${PLAYGROUND}/bundle.js`,
  `${PLAYGROUND}/examples/index.js`,
  `${PLAYGROUND}/src/{dom,editor,engine,evaluator,heap,main,output,runner,scheme,stored,tail,worker}.js`,
  `${PLAYGROUND}/tests/{browser,page.test,scripts.test}.js`,
];

export default [
  { ignores: [...UNCHECKED, `${PLAYGROUND}/site`] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "no-var": "error", "no-shadow": "error" } },
  { files: [`${PLAYGROUND}/src/*.js`], languageOptions: { globals: globals.browser } },
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  { files: [`${PLAYGROUND}/*.js`], languageOptions: { globals: globals.node } },
  // A test also has functions that run in the page.
  { files: [`${PLAYGROUND}/tests/*.js`], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
