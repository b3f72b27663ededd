// What a site's search costs beside Pagefind's, and how well each ranks: node bench/site.js SITE WORK
// SITE is the kernel manual's HTML, and WORK a folder for the indexes. `BWIX` names the program.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

import { open, toText } from "../dist/node.js";
import { startHost } from "../tests/server.js";

/** The milliseconds without a request after which the server answers all that it holds. */
const QUIET = 60;
/** As the search box asks. */
const OPTIONS = { top: 10, context: 100, maxHits: 200_000 };
/** Frequent terms, and sentences of the most bytes that the box takes. */
const COSTLY = [
  "e",
  "the of and to in",
  "a b c d e f g h i j k l m n o p q r s t u v w x y z 0 1 2 3 4 5 6 7 8 9",
  "the device driver should release memory before its function returns an error value to the caller",
  "asynchronous interrupt controllers serialize concurrent transactions between heterogeneous devices",
];

const [site, work] = process.argv.slice(2).map((path) => resolve(path));
assert(work, "usage: node bench/site.js SITE WORK");
const subjects = readFileSync(new URL("subjects.tsv", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split("\t"));

mkdirSync(work, { recursive: true });
const file = join(work, "search.bwix");
const run = (program, ...words) => execFileSync(program, words, { stdio: ["ignore", 2, 2] });
const asInGuide = ["--format", "html", "--for-hosting", "--fold", "case,accents,forms"];
run(process.env.BWIX ?? "bwix", "build", "-o", file, site, ...asInGuide);
const sameContent = ["--root-selector", "[role=main]", "--exclude-selectors", ".headerlink"];
const folders = ["--site", site, "--output-path", join(work, "pagefind")];
run("npx", "--yes", "pagefind@1.5.2", "--silent", ...folders, ...sameContent);

// A request that depends on an answer is in a later wave, so the waves are the round trips.
const host = await startHost({ "/": work });
let [cost, held, timer] = [{}, [], undefined];
host.meddle = (answer, { url }) => {
  // Pagefind's WebAssembly is code, which is not counted for bwix either.
  if (url.includes("/wasm.")) return;
  cost.requests++;
  cost.kB += answer.body.length / 1000;
  answer.send = (response) => {
    held.push(() => response.writeHead(answer.status, answer.headers).end(answer.body));
    clearTimeout(timer);
    timer = setTimeout(() => {
      cost.trips++;
      for (const send of held.splice(0)) send();
    }, QUIET);
  };
};

async function measure(action) {
  cost = { trips: 0, requests: 0, kB: 0 };
  const result = await action();
  return { ...cost, result };
}

/** Each engine opens with nothing cached, and gives a function from a query to its first pages. */
let instances = 0;
const engines = {
  async bwix() {
    const index = await open(`${host.url}/search.bwix`);
    return async (query) => {
      const { found, total, isEstimate } = await index.search(query.split(" "), OPTIONS);
      assert(found.every((page) => page.snippet.parts.length > 1));
      return { names: found.map((page) => page.name), total, isEstimate };
    };
  },
  async Pagefind() {
    const script = pathToFileURL(join(work, "pagefind/pagefind.js"));
    const pagefind = await import(`${script}?${instances++}`);
    await pagefind.options({ basePath: `${host.url}/pagefind/`, baseUrl: "/", language: "en" });
    return async (query) => {
      const { results } = await pagefind.search(query);
      const pages = await Promise.all(results.slice(0, 10).map((result) => result.data()));
      return { names: pages.map(({ url }) => url.slice(1).replace(/\/$/, "/index.html")) };
    };
  },
};

function report(row, runs) {
  const cells = ["trips", "requests", "kB"].map((key) => {
    const values = runs.map((run) => Math.round(run[key])).sort((a, b) => a - b);
    return `${values[values.length >> 1]} (${values.at(-1)})`;
  });
  console.log(`| ${row} | ${cells.join(" | ")} |`);
}

// The answers are checked against a scan, in which Unicode's data in Node does the folding.
const local = await open(file);
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const documents = await local.documents();
const texts = new Map();
for (const { doc, name } of documents) texts.set(name, folded(toText(await local.extract(doc))));
function check(query, { names, total, isEstimate }) {
  const hasAll = (text) => query.split(" ").every((word) => text.includes(word));
  const expected = [...texts.values()].filter(hasAll).length;
  assert(isEstimate ? total <= expected : total === expected, `${query}: ${total}, ${expected}`);
  assert(names.every((name) => hasAll(texts.get(name))));
  return expected;
}

console.log("| median (worst) | round trips | requests | kB |\n| --- | --- | --- | --- |");
const counts = [];
for (const [query] of subjects) {
  counts.push(await measure(async () => (await open(`${host.url}/search.bwix`)).count(query)));
  assert.equal(counts.at(-1).result, await local.count(query));
}
report("bwix: one count", counts);

const notes = [];
for (const [name, start] of Object.entries(engines)) {
  const [first, second, missed] = [[], [], []];
  for (const [number, [query, page]] of subjects.entries()) {
    let search;
    first.push(await measure(async () => (search = await start())(query)));
    // The second query is about another subject, so that it shares only what all queries do.
    const [next] = subjects[(number + 1) % subjects.length];
    second.push(await measure(() => search(next)));
    if (name === "bwix") check(query, first.at(-1).result);
    if (!first.at(-1).result.names.slice(0, 3).includes(page)) missed.push(query);
  }
  report(`${name}: the first query`, first);
  report(`${name}: a second query`, second);
  const right = subjects.length - missed.length;
  notes.push(
    `${name} has ${right} subjects' pages among its first three; not ${missed.join(", ")}`,
  );
}

for (const query of COSTLY) {
  const run = await measure(async () => (await engines.bwix())(query));
  report(`bwix: \`${query}\`, ${run.result.total} of ${check(query, run.result)} pages`, [run]);
}

const textBytes = documents.reduce((sum, { length }) => sum + length, 0);
const bundle = readdirSync(join(work, "pagefind"), { recursive: true });
const stats = bundle.map((name) => statSync(join(work, "pagefind", name)));
const sizes = [local.size, stats.reduce((sum, stat) => sum + (stat.isFile() ? stat.size : 0), 0)];
for (const [number, name] of Object.keys(engines).entries()) {
  const times = (sizes[number] / textBytes).toFixed(2);
  notes.push(`${name} takes ${sizes[number]} bytes, ${times} times the ${textBytes} of the text`);
}
console.log(`\n${notes.join("\n")}`);
host.stop();
