// The package in headless Chromium. `BWIX_PACKAGE` names the folder of the package that is served.

import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { testBundlers } from "./bundlers.js";
import { browser } from "./chromium.js";
import { build, buildSet, buildTiny, documents, folder, scan } from "./corpus.js";
import { testHosts } from "./hosts.js";
import { startHost } from "./server.js";

const plain = build("plain.bwix");
const set = buildSet("set");
buildTiny();
const here = fileURLToPath(new URL("..", import.meta.url));
const folders = { "/dist/": join(process.env.BWIX_PACKAGE ?? here, "dist"), "/": folder };
const imports = JSON.stringify({ imports: { bwix: "/dist/browser.js" } });
writeFileSync(join(folder, "index.html"), `<script type="importmap">${imports}</script>`);

const sharedHost = await startHost(folders);
after(sharedHost.stop);

async function newHost(t) {
  const host = await startHost(folders);
  t.after(host.stop);
  return host;
}

async function newPage(t, host) {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(`${host.url}/index.html`);
  return page;
}

test("a page that searches loads at most 120 KB of the package, gzipped", async (t) => {
  const host = await newHost(t);
  let loaded = 0;
  host.meddle = ({ body }, { url }) =>
    url.startsWith("/dist/") && (loaded += gzipSync(body).length);
  const count = async () => (await (await import("bwix")).open("/set/")).count("needle");
  assert.equal(await (await newPage(t, host)).evaluate(count), 4);
  t.diagnostic(`${loaded} bytes`);
  assert.ok(loaded > 0 && loaded <= 120_000);
});

test("find and grep load their module when they are first called", async (t) => {
  const host = await newHost(t);
  const page = await newPage(t, host);
  const isLoaded = () => host.requests.some(({ url }) => url.endsWith("fast.wasm"));
  await page.evaluate(async () => {
    const { open } = await import("bwix");
    const bytes = await (await fetch("/plain.bwix")).arrayBuffer();
    globalThis.indexes = [await open(bytes), await open("/set/")];
  });
  assert.ok(!isLoaded());
  const ask = async (at) => {
    const index = globalThis.indexes[at];
    const both = await Promise.all([index.find("noodle", { edits: 2 }), index.grep("ne+dle")]);
    return [both[0].length >= 4, both[1].map(({ doc }) => doc), await index.count("needle")];
  };
  for (const at of [0, 1]) assert.deepEqual(await page.evaluate(ask, at), [true, [0, 1, 2, 3], 4]);
  assert.ok(isLoaded());
});

test("bytes, a chosen file and a chosen set open, and the page runs on meanwhile", async (t) => {
  const page = await newPage(t, await newHost(t));
  await page.evaluate(() => (document.body.innerHTML = "<input type=file multiple>"));
  const ask = async (useBytes) => {
    const { open, toText } = await import("bwix");
    const { files } = document.querySelector("input");
    const index = await open(useBytes ? await files[0].arrayBuffer() : files);
    // A timer fires only while the page is not blocked.
    let hasRunOn = false;
    const onProgress = ({ stage }) => stage !== "reading" && setTimeout(() => (hasRunOn = true));
    await index.verify({ onProgress });
    return [hasRunOn, await index.locate("needle"), toText(await index.extract(2))];
  };
  const expected = [true, scan("needle"), `${documents[2].bytes}`];
  await page.setInputFiles("input", plain);
  assert.deepEqual(await page.evaluate(ask, true), expected);
  assert.deepEqual(await page.evaluate(ask, false), expected);
  await page.setInputFiles(
    "input",
    readdirSync(set).map((name) => join(set, name)),
  );
  assert.deepEqual(await page.evaluate(ask, false), expected);
});

test("the package and the index may come from another origin that allows it", async (t) => {
  const other = await newHost(t);
  const page = await newPage(t, await newHost(t));
  const count = async ([module, url]) => {
    const { open } = await import(module);
    return open(url).then((index) => index.count("needle"), String);
  };
  const url = `${other.url}/plain.bwix`;
  assert.match(await page.evaluate(count, ["bwix", url]), /CORS/);

  // It shows neither `Content-Range` nor `ETag` to the page.
  other.meddle = ({ headers }) => (headers["access-control-allow-origin"] = "*");
  assert.equal(await page.evaluate(count, [`${other.url}/dist/browser.js`, url]), 4);
});

test("a content security policy needs what the manual says, and no more", async (t) => {
  const [home, other] = [await newHost(t), await newHost(t)];
  other.meddle = ({ headers }) => (headers["access-control-allow-origin"] = "*");
  const countUnder = async (policy, module) => {
    home.meddle = ({ headers }) => (headers["content-security-policy"] = policy);
    const page = await browser.newPage();
    await page.goto(`${home.url}/texts/c <i>.html`);
    const count = async (module) => {
      const { open } = await import(module);
      return open("/tiny.bwix").then((index) => index.count("needle"), String);
    };
    return page.evaluate(count, module).finally(() => page.close());
  };
  const own = "default-src 'self'; script-src 'self'";
  assert.equal(await countUnder(`${own} 'wasm-unsafe-eval'`, "/dist/browser.js"), 1);
  assert.match(await countUnder(own, "/dist/browser.js"), /BwixError.*'wasm-unsafe-eval'/);

  const foreign = `default-src 'self' ${other.url}; script-src ${other.url} 'wasm-unsafe-eval'`;
  const module = `${other.url}/dist/browser.js`;
  assert.equal(await countUnder(`${foreign}; worker-src blob: ${other.url}`, module), 1);
  assert.match(await countUnder(foreign, module), /BwixError.*worker-src blob:/);
});

// These share a page, since opening one takes longer than most of them.
let sharedPage;
testHosts("from a page on another origin", async (t, url, options) => {
  if (!sharedPage) {
    sharedPage = await browser.newPage();
    await sharedPage.goto(`${sharedHost.url}/index.html`);
  }
  const start = async ([url, options]) => (await import("bwix")).open(url, options);
  const index = await sharedPage.evaluateHandle(start, [url, options]);
  t.after(() => index.evaluate((index) => index.close()));
  const call = (index, [method, values]) => index[method](...values);
  const method =
    (name) =>
    (...values) =>
      index.evaluate(call, [name, values]);
  return { count: method("count"), verify: method("verify") };
});

testBundlers();
