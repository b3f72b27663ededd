// Prints the time from the last key to the box's first results: node bench/box.js INDEX QUERY...
// Each query gets a new page with nothing cached, and each request takes 100 ms over HTTP/1.1.
// `CHROMIUM` names the browser.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

import { startHost } from "../tests/server.js";

const LATENCY = 100;
/** The milliseconds from the focus to the first key, and between two keys: 60 words a minute. */
const KEYS_APART = 200;
const PAGE = '<script type="module" src="/bwix/box.js"></script><bwix-search></bwix-search>';

/** Runs in the page, so that the driver's own delays do not count. */
function watch(input) {
  const root = input.getRootNode();
  const times = (globalThis.times = {});
  input.addEventListener("input", () => (times.key = performance.now()));
  new MutationObserver(() => (times.shown = performance.now())).observe(
    root.querySelector("[role=status]"),
    { childList: true },
  );
}

const [index, ...queries] = process.argv.slice(2);
assert(queries.length > 0, "usage: node bench/box.js INDEX QUERY...");
const dist = fileURLToPath(new URL("../dist", import.meta.url));
const host = await startHost({ "/bwix/": dist, "/search.bwix": index });
host.delay = LATENCY;
host.meddle = (answer, { url }) => {
  if (url !== "/") return;
  Object.assign(answer, { status: 200, body: Buffer.from(PAGE) });
  answer.headers["content-type"] = "text/html";
};
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });

for (const query of queries) {
  const page = await browser.newPage();
  await page.goto(host.url);
  const input = page.getByRole("searchbox");
  await input.evaluate(watch);
  host.requests = [];
  await input.focus();
  for (const key of query) {
    await page.waitForTimeout(KEYS_APART);
    await page.keyboard.type(key);
  }
  await page.locator("[aria-busy=false]").waitFor({ state: "attached" });
  const time = await page.evaluate(() => Math.round(globalThis.times.shown - globalThis.times.key));
  const status = await page.getByRole("status").textContent();
  console.log(`${query}\t${time} ms\t${host.requests.length} requests\t${status}`);
  await page.close();
}
await browser.close();
host.stop();
