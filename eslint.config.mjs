import { readFileSync } from "node:fs";
import { basename } from "node:path";
import js from "@eslint/js";

const FOLDER = "hubeval/reporting";
const read = (path) => readFileSync(new URL(`${FOLDER}/${path}`, import.meta.url), "utf8");
const listed = read("page.py").match(/^SCRIPTS\b.*= \($([^]*?)^\)/m);
if (!listed) throw new Error(`${FOLDER}/page.py has no tuple SCRIPTS, which gives the order of the scripts.`);
const SCRIPTS = [...listed[1].matchAll(/"(.+?)"/g)].map(([, name]) => `${name}.js`);

/**
 * Only the joined scripts show which names are unused or undefined. So each script is linted among the others, as
 * the page joins them, and keeps the messages about its own lines.
 */
function sharedScope() {
  let first, last;
  return {
    preprocess(text, path) {
      const index = SCRIPTS.indexOf(basename(path));
      if (index < 0) throw new Error(`${basename(path)} is not among the SCRIPTS of ${FOLDER}/page.py.`);
      const parts = SCRIPTS.map((name, i) => (i === index ? text : read(`scripts/${name}`)));
      const linesOf = (count) => parts.slice(0, count).reduce((sum, part) => sum + part.split("\n").length, 0);
      [first, last] = [linesOf(index) + 1, linesOf(index + 1)];
      return [parts.join("\n")];
    },
    postprocess: ([messages]) =>
      messages
        .filter(({ line }) => line >= first && line <= last)
        .map((each) => ({ ...each, line: each.line - first + 1, endLine: each.endLine && each.endLine - first + 1 })),
  };
}

// Only those in use. The full list has `name`, `top` and `event`, and would hide a missing variable of such a name.
const BROWSER = `atob Blob clearTimeout console CSS customElements DecompressionStream document DOMException
  getComputedStyle history HTMLElement location ResizeObserver Response setTimeout SVGElement Text TextDecoder URL
  URLSearchParams window XMLSerializer`.split(/\s+/);

export default [
  {
    files: [`${FOLDER}/scripts/*.js`],
    processor: sharedScope(),
    languageOptions: {
      ecmaVersion: 2022,
      sourceType: "script",
      parserOptions: { ecmaFeatures: { impliedStrict: true } },
      globals: Object.fromEntries(BROWSER.map((name) => [name, "readonly"])),
    },
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "no-use-before-define": ["error", { functions: false, classes: false, variables: false }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
