// What a release exported and answered: see docs/compatibility.md. Lines are added, and never changed.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";

import { BwixError, open, toBytes, toText } from "bwix";

const require = createRequire(import.meta.url);
const nearby = (path) => fileURLToPath(new URL(path, import.meta.url));
const kept = (name) => nearby(`../../../tests/release/0.1.1/indexes/${name}.bwix`);

async function opened(t, source, options) {
  const index = await open(source, options);
  t.after(() => index.close());
  return index;
}

/** An object with these properties, whatever others a later release adds. */
function assertHas(actual, expected) {
  const keys = Object.keys(expected);
  assert.deepEqual(Object.fromEntries(keys.map((key) => [key, actual[key]])), expected);
}

const hasCode = (code) => (error) =>
  error instanceof BwixError && error.name === "BwixError" && error.code === code;

test("a program with the released types compiles", () => {
  const flags = "--ignoreConfig --noEmit --strict --exactOptionalPropertyTypes --skipLibCheck";
  const target = "--target es2022 --module nodenext";
  const words = [...`${flags} ${target}`.split(" "), nearby("release.ts")];
  const tsc = spawnSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...words]);
  assert.equal(tsc.status, 0, `${tsc.stdout}${tsc.stderr}`);
});

test("browsers get the exports that Node does", () => {
  const names = "BwixError, open, toBytes, toText";
  const code = `import { ${names} } from "bwix"; console.log(import.meta.resolve("bwix"))`;
  const words = ["--conditions=browser", "--input-type=module", "--eval", code];
  const node = spawnSync(process.execPath, words, { cwd: nearby(".") });
  assert.equal(node.status, 0, `${node.stderr}`);
  // Pages without a bundler import this file by its path.
  assert.match(`${node.stdout}`, /\/dist\/browser\.js\n$/);
  assert.equal(require("bwix/package.json").name, "bwix");
});

test("every kind of source opens", async (t) => {
  const bytes = readFileSync(kept("runs"));
  const set = kept("mixed");
  const sources = [
    kept("runs"),
    pathToFileURL(kept("runs")),
    pathToFileURL(kept("runs")).href,
    bytes,
    new Uint8Array(bytes).buffer,
    new Blob([bytes]),
    [new File([bytes], "runs.bwix")],
    set,
    readdirSync(set).map((name) => new File([readFileSync(join(set, name))], name)),
  ];
  for (const source of sources) {
    assert.equal(await (await opened(t, source)).count("revision 6"), 1);
  }
});

test("results keep their properties", async (t) => {
  const index = await opened(t, kept("fields"));
  const size = readFileSync(kept("fields")).length;
  assertHas(index, { size, documentCount: 5, foldsCase: false, canLocate: true });
  assertHas(index.traffic, { requests: 0, bytes: 0 });
  assert.deepEqual(await index.countMany(new Set(["moon", toBytes("phare"), "Moon"])), [3, 1, 0]);
  assert.deepEqual(await index.locate("phare"), [{ doc: 2, offset: 39 }]);
  assert.equal((await index.locate("moon", { limit: 2 })).length, 2);
  const [snippet] = await index.locate("phare", { context: 3 });
  assertHas(snippet, { doc: 2, offset: 39, name: "b1", line: 2 });
  assertHas(snippet, { before: "Le ", match: "phare", after: " re" });
  assert.equal(await index.lineNumber(2, 39), 2);
  assert.deepEqual(await index.extract(2, 0, 2), Uint8Array.of(76, 97));
  assert.deepEqual(await index.fieldNames(), ["lang", "url"]);
  const fields = new Map(Object.entries({ lang: "en", url: "" }));
  assertHas((await index.documents([3]))[0], { doc: 3, name: "b2", length: 0, fields });
  assert.deepEqual(await (await opened(t, kept("text"))).metadata(), new Map([["year", "2000"]]));
  assert.equal(toText(Uint8Array.of(0xc3, 0xa9, 0xe9)), "é\udce9");
  assert.deepEqual(toBytes("é\udce9"), Uint8Array.of(0xc3, 0xa9, 0xe9));
});

test("defaults stay", async (t) => {
  // To see these three at work would take a large index and half a minute, so this test looks at
  // what `open` tells its worker.
  const posted = t.mock.method(Worker.prototype, "postMessage");
  const index = await opened(t, kept("fields"));
  const jobs = posted.mock.calls.map((call) => call.arguments[0].job);
  const { settings } = jobs.find((job) => job?.kind === "open");
  assertHas(settings, { cache: 64 << 20, connections: 32, timeout: 30_000 });

  assert.equal((await index.locate("moon")).length, 3);
  assert.equal((await index.documents()).length, 5);
  assert.equal(
    toText(await index.extract(2)),
    "La marée monte, la marée descend.\nLe phare reste.",
  );
  assert.equal(toText(await index.extract(2, 45)), "reste.");

  const stages = async (options) => {
    const seen = new Set();
    await index.verify({ ...options, onProgress: ({ stage }) => seen.add(stage) });
    return seen;
  };
  assert.deepEqual(await stages({}), await stages({ quick: false }));
  assert.notDeepEqual(await stages({}), await stages({ quick: true }));
});

test("each failure keeps its kind", async (t) => {
  const bytes = readFileSync(kept("text"));
  const changed = (offset) => bytes.map((byte, at) => (at === offset ? byte ^ 0x40 : byte));
  const verified = async (source) => (await opened(t, source)).verify();
  await assert.rejects(open(new Uint8Array(100)), hasCode("not-an-index"));
  await assert.rejects(open(bytes.subarray(0, 2000)), hasCode("truncated"));
  await assert.rejects(verified(changed(9000)), hasCode("checksum"));
  await assert.rejects(open(kept("absent")), hasCode("io"));
  await assert.rejects(open(7), TypeError);
  await assert.rejects(open(bytes, { connections: 0 }), RangeError);

  const index = await opened(t, kept("runs-no-samples"));
  assert.equal(index.canLocate, false);
  await assert.rejects(index.locate("buoy"), hasCode("missing-section"));
  await assert.rejects(index.documents([6]), hasCode("bad-argument"));
  await assert.rejects(index.count(7), TypeError);
  await assert.rejects(index.extract(-1), RangeError);
  const reason = new Error("enough");
  await assert.rejects(index.count("a", { signal: AbortSignal.abort(reason) }), reason);
  index.close();
  await assert.rejects(index.count("a"), hasCode("closed"));
});
