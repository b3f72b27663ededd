// Prints the package's size, and its speed beside the program's: node bench/speed.js INDEX
// The index has one document. `BWIX` names a release build of the program.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { open } from "bwix";

const PATTERNS = 100_000;
const SINGLE_PATTERNS = 5000;
const PATTERN_BYTES = 20;
const PASSES = 5;

/**
 * The median of the passes, after one that warms up.
 * @param {() => unknown} work
 */
async function seconds(work) {
  const times = [];
  for (let pass = 0; pass <= PASSES; pass++) {
    const start = performance.now();
    await work();
    times.push((performance.now() - start) / 1000);
  }
  return times.slice(1).sort((a, b) => a - b)[PASSES >> 1] ?? NaN;
}

/**
 * @param {string[]} words
 * @param {string} [input]
 */
function program(words, input) {
  const options = { input, maxBuffer: 2 ** 30 };
  return execFileSync(process.env["BWIX"] ?? "bwix", words, options);
}

/**
 * @param {string} what
 * @param {number} count
 * @param {() => unknown} work
 */
async function printEach(what, count, work) {
  console.log(`${what}: ${((1e6 * (await seconds(work))) / count).toFixed(1)} µs`);
}

const modules = ["search.wasm", "box.wasm", "full.wasm", "verify.wasm", "fast.wasm"];
for (const name of ["browser.js", "browser-worker.js", ...modules]) {
  const bytes = readFileSync(new URL(`../dist/${name}`, import.meta.url));
  console.log(`${name}: ${gzipSync(bytes).length} bytes, gzipped`);
}

const path = process.argv[2];
assert(path, "usage: node bench/speed.js INDEX");
const text = program(["extract", path]);
const patterns = Array.from({ length: PATTERNS }, (_, i) => {
  const start = Math.floor((i * (text.length - PATTERN_BYTES)) / PATTERNS);
  return new Uint8Array(text.subarray(start, start + PATTERN_BYTES));
});
const list = patterns.map((pattern) => Buffer.from(pattern).toString("hex")).join("\n");
const countByProgram = () => program(["count", path, "--hex", "--threads=1", "-f", "-"], list);
const counts = countByProgram().toString().trimEnd().split("\n");
const expected = counts.map((line) => parseInt(line));
await printEach("the program, a pattern in a batch", PATTERNS, countByProgram);

const sources = { "from bytes": readFileSync(path), "from a path": path };
for (const [name, source] of Object.entries(sources)) {
  const index = await open(source);
  assert.deepEqual(await index.countMany(patterns), expected);
  await printEach(`${name}, a pattern in a batch`, PATTERNS, () => index.countMany(patterns));
  await printEach(`${name}, a single count`, SINGLE_PATTERNS, async () => {
    for (const pattern of patterns.slice(0, SINGLE_PATTERNS)) await index.count(pattern);
  });
  index.close();
}

const index = await open(path);
console.log(`verify: ${(await seconds(() => index.verify())).toFixed(1)} s`);
console.log(`the program's: ${(await seconds(() => program(["verify", path]))).toFixed(1)} s`);
