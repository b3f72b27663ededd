// The package in a project that is bundled with no setting. `browser.test.js` runs these tests, so that
// they share its Chromium and its index.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import * as esbuild from "esbuild";

import { browser } from "./chromium.js";
import { folder, MARKUP } from "./corpus.js";
import { startHost } from "./server.js";

/** Vite 7 bundles with esbuild and Rollup, as Vite 6 does, and Vite 8 with Rolldown. */
const VITES = { "Vite 7": "vite7", "Vite 8": "vite" };
const HITS = [{ doc: 0, offset: MARKUP.indexOf("needle") }];
const STRICT_POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";

const root = join(folder, "project");
const installed = process.env.BWIX_PACKAGE ?? fileURLToPath(new URL("..", import.meta.url));
for (const name of ["dist", "package.json"]) {
  cpSync(join(installed, name), join(root, "node_modules/bwix", name), { recursive: true });
}
const html = (script) => `<link rel="icon" href="data:,"><script ${script}></script>`;
const sources = {
  "package.json": '{ "type": "module" }',
  "index.html": html('type="module" src="./main.js"'),
  "main.js": 'import { open } from "bwix"; globalThis.openIndex = open;',
  "box.html": `${html('type="module" src="./box.js"')}<bwix-search index="/data/tiny.bwix"></bwix-search>`,
  "box.js": 'import "bwix/box";',
  "in-worker.html": html('type="module" src="./in-worker.js"'),
  "in-worker.js": `
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    globalThis.counted = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));`,
  "worker.js": `
    import { open } from "bwix";
    open("/data/tiny.bwix").then((index) => index.count("needle")).catch(String).then(postMessage);`,
};
for (const [name, text] of Object.entries(sources)) writeFileSync(join(root, name), text);

/** Serves a bundle, with the indexes under `/data/`, and adds up the gzip of what else it sends. */
async function newHost(t, outDir, policy) {
  const host = await startHost({ "/data/": folder, "/": outDir });
  t.after(host.stop);
  host.loaded = 0;
  host.meddle = ({ headers, body }, { url }) => {
    headers["access-control-allow-origin"] = "*";
    if (policy) headers["content-security-policy"] = policy;
    if (!url.startsWith("/data/")) host.loaded += gzipSync(body).length;
  };
  return host;
}

/** Each test has an origin of its own, so they can share a context, which is slow to make. */
let context;

async function newPage(t, url) {
  const page = await (context ??= await browser.newContext()).newPage();
  t.after(() => page.close());
  await page.goto(url);
  return page;
}

/** Searches two indexes at once, which takes two workers. `files` serves the bundle. */
async function assertWorks(t, pageUrl, files, { isSmall = true } = {}) {
  const page = await newPage(t, pageUrl);
  const search = async (url) => {
    globalThis.index = await globalThis.openIndex(url);
    return globalThis.index.locate("needle");
  };
  assert.deepEqual(await page.evaluate(search, `${files.url}/data/tiny.bwix`), HITS);
  if (isSmall) {
    t.diagnostic(`${files.loaded} bytes`);
    assert.ok(files.loaded > 100_000 && files.loaded <= 120_000, `${files.loaded} bytes`);
  }
  assert.deepEqual(await page.evaluate(search, `${files.url}/data/tiny.bwix`), HITS);
  await page.evaluate(() => globalThis.index.verify({ quick: true }));
  assert.deepEqual(await page.evaluate(search, `${files.url}/data/tiny-folded.bwix`), HITS);
}

/** The folder must have `tiny.bwix`. */
export function testBundlers() {
  for (const [name, module] of Object.entries(VITES)) {
    const config = {
      root,
      configFile: false,
      logLevel: "error",
      cacheDir: `node_modules/.${module}`,
    };
    const outDir = join(root, module);
    const build = async (base, input) => {
      // The dev server leaves this set, and a build from the command line starts without it.
      delete process.env.NODE_ENV;
      const rollupOptions = { input: join(root, input) };
      await (await import(module)).build({ ...config, base, build: { outDir, rollupOptions } });
    };

    test(`the dev server of ${name}`, async (t) => {
      delete process.env.NODE_ENV;
      const { createServer } = await import(module);
      const server = await createServer({ ...config, server: { host: "127.0.0.1", port: 0 } });
      t.after(() => server.close());
      await server.listen();
      await assertWorks(t, server.resolvedUrls.local[0], await newHost(t, root), {
        isSmall: false,
      });
    });

    test(`a build of ${name}, under a strict policy`, async (t) => {
      await build("/", "index.html");
      const host = await newHost(t, outDir, STRICT_POLICY);
      await assertWorks(t, `${host.url}/index.html`, host);
    });

    test(`a build of ${name} whose base is on another origin`, async (t) => {
      const [home, other] = [await newHost(t, outDir), await newHost(t, outDir)];
      await build(`${other.url}/`, "index.html");
      await assertWorks(t, `${home.url}/index.html`, other);
    });

    test(`a build of ${name} with the search box`, async (t) => {
      await build("/", "box.html");
      const host = await newHost(t, outDir, STRICT_POLICY);
      const page = await newPage(t, `${host.url}/box.html?q=needle`);
      assert.equal(await page.locator("mark").textContent(), "needle");
    });

    test(`a build of ${name} that searches in a worker of its own`, async (t) => {
      await build("/", "in-worker.html");
      const page = await newPage(t, `${(await newHost(t, outDir)).url}/in-worker.html`);
      assert.equal(await page.evaluate(() => globalThis.counted), 1);
    });
  }

  async function bundle(name, options) {
    const outdir = join(root, name);
    mkdirSync(outdir);
    const type = options.format === "esm" ? 'type="module"' : "";
    writeFileSync(join(outdir, "index.html"), html(`${type} src="main.js"`));
    await esbuild.build({ entryPoints: [join(root, "main.js")], bundle: true, outdir, ...options });
    return outdir;
  }

  test("a bundle of esbuild, which is one classic script", async (t) => {
    const host = await newHost(t, await bundle("classic", {}));
    await assertWorks(t, `${host.url}/index.html`, host, { isSmall: false });
  });

  test("a split bundle of esbuild, and the policy that it needs", async (t) => {
    const outdir = await bundle("split", { format: "esm", splitting: true, minify: true });
    const host = await newHost(t, outdir, `${STRICT_POLICY}; worker-src blob:`);
    await assertWorks(t, `${host.url}/index.html`, host);

    const page = await newPage(t, `${(await newHost(t, outdir, STRICT_POLICY)).url}/index.html`);
    const opening = page.evaluate(() => globalThis.openIndex("/data/tiny.bwix"));
    await assert.rejects(opening, /worker-src blob:/);
  });

  test("a bundle for Node names the setting that it needs", async () => {
    const contents = `import { open } from "bwix";
    open(process.argv[2]).then((index) => index.count("needle")).then(console.log);`;
    const run = async (name, options) => {
      const outfile = join(root, name);
      const stdin = { contents, resolveDir: root };
      await esbuild.build({ stdin, outfile, bundle: true, platform: "node", ...options });
      const { stdout, stderr } = spawnSync(process.execPath, [outfile, join(folder, "tiny.bwix")]);
      return `${stdout}${stderr}`;
    };
    assert.match(await run("node.cjs", {}), /BwixError: .*--external:bwix/);
    assert.match(await run("node.mjs", { format: "esm" }), /BwixError: .*--external:bwix/);
    assert.equal(await run("external.mjs", { format: "esm", external: ["bwix"] }), "1\n");
  });
}
