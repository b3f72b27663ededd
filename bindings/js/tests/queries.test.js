// Every query on every kind of source, against a naive scan.

import assert from "node:assert/strict";
import { openAsBlob, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { open, toBytes, toText } from "bwix";

import { build, buildSet, bwix, documents, folder, pieces, random, scan } from "./corpus.js";
import { startHost } from "./server.js";

const plain = build("plain.bwix");
const set = buildSet("my set");
build("stored.bwix", "--store-text", "--sample", "8", "--document-array");
build("hosted.bwix", "--for-hosting");
const host = await startHost({ "/": folder });
after(host.stop);

const filesOf = (path) => readdirSync(path).map((n) => new File([readFileSync(join(path, n))], n));
const padded = () => Buffer.concat([Buffer.from("pad"), readFileSync(plain)]);

const sources = {
  "a view of bytes": () => padded().subarray(3),
  "an ArrayBuffer": () => new Uint8Array(readFileSync(plain)).buffer,
  "a File": () => new File([readFileSync(plain)], "plain.bwix"),
  "a path, in the small profile": () => build("small.bwix", "--profile", "small"),
  "a file URL, in the runs profile": () => pathToFileURL(build("runs.bwix", "--profile", "runs")),
  "a URL": () => `${host.url}/plain.bwix`,
  "a URL, laid out for hosting": () => `${host.url}/hosted.bwix`,
  "a URL with stored text": () => new URL(`${host.url}/stored.bwix`),
  "a set's path": () => set,
  "a set's Files": () => filesOf(set),
  "a set's URL": () => `${host.url}/my set`,
};

for (const [kind, source] of Object.entries(sources)) {
  test(`${kind} answers as a scan does`, async (t) => {
    // The least cache is smaller than these queries need.
    const index = await open(source(), { cache: 0 });
    t.after(() => index.close());
    const patterns = ["needle", "中😀", "absent!", ...pieces(1, 30, 3), ...pieces(2, 30, 12)];
    const counts = patterns.map((pattern) => scan(pattern).length);
    assert.deepEqual(await index.countMany(patterns), counts);
    assert.equal(await index.count("needle"), 4);
    const rare = patterns.filter((_, i) => counts[i] < 300);
    assert.deepEqual(await Promise.all(rare.map((one) => index.locate(one))), rare.map(scan));

    for (const terms of [["needle"], ["e", "second"], pieces(4, 2, 4)]) {
      const hitsIn = (doc) => terms.map((term) => scan(term).filter((h) => h.doc === doc).length);
      const found = documents
        .map(({ name }, doc) => ({
          doc,
          name,
          title: "",
          hits: hitsIn(doc).reduce((a, b) => a + b),
          score: 0,
        }))
        .filter(({ doc }) => !hitsIn(doc).includes(0));
      assert.deepEqual(await index.search(terms), {
        total: found.length,
        isEstimate: false,
        found,
      });
    }
    const drawn = await index.locate("e", { random: 5, seed: 1 });
    const isDrawn = (hit) => drawn.some((own) => own.doc === hit.doc && own.offset === hit.offset);
    assert.deepEqual([drawn.length, drawn], [5, scan("e").filter(isDrawn)]);

    for (const limit of [0, 1, 3, 4, 5]) {
      const hits = await index.locate("needle", { limit });
      const isGiven = (hit) => hits.some((own) => own.doc === hit.doc && own.offset === hit.offset);
      assert.equal(hits.length, Math.min(limit, 4));
      assert.deepEqual(hits, scan("needle").filter(isGiven));
    }
    for (const pattern of ["needle", ...pieces(3, 10, 9)]) {
      const snippets = await index.locate(pattern, { context: 20 });
      assert.equal(snippets.length, scan(pattern).length);
      for (const { doc, offset, name, line, before, match, after } of snippets) {
        const { bytes } = documents[doc];
        const parts = [before, match, after].map(toBytes);
        const start = offset - parts[0].length;
        const shown = Buffer.concat(parts);
        assert.deepEqual(shown, bytes.subarray(start, start + shown.length));
        assert.deepEqual(Buffer.from(parts[1]), Buffer.from(pattern));
        assert.ok(parts[0].length <= 20 && parts[0].length >= Math.min(17, offset));
        assert.ok(doc === 3 || (shown.toString().isWellFormed() && !`${shown}`.includes("\ufffd")));
        assert.equal(name, documents[doc].name);
        assert.equal(line, bytes.subarray(0, offset).toString().split("\n").length);
      }
    }

    const listed = documents.map(({ name, bytes }, doc) => ({ doc, name, length: bytes.length }));
    assert.deepEqual(
      await index.documents(),
      listed.map((one) => ({ ...one, fields: new Map() })),
    );
    for (const doc of [1, 2, 3, 4]) {
      assert.deepEqual(Buffer.from(await index.extract(doc)), documents[doc].bytes);
    }
    assert.deepEqual(
      Buffer.from(await index.extract(0, 5, 99)),
      documents[0].bytes.subarray(5, 99),
    );
    await index.verify();
  });
}

test("long requests are cut and joined again", async () => {
  const index = await open(readFileSync(plain));
  const { bytes } = documents[0];
  assert.ok(bytes.length > 2 ** 20 + 7);
  assert.deepEqual(Buffer.from(await index.extract(0, 7)), bytes.subarray(7));
  await assert.rejects(index.extract(0, 0, bytes.length + 1), { code: "bad-argument" });
  const patterns = pieces(4, 50, 4);
  const counts = patterns.map((pattern) => scan(pattern).length);
  const many = (items) => Array.from({ length: 9000 }, (_, i) => items[i % 50]);
  assert.deepEqual(await index.countMany(many(patterns)), many(counts));
  assert.deepEqual(await index.countMany([]), []);
});

test("fields, metadata and folded case come through", async () => {
  const records = ['{"text":"Banana","url":"é/1"}', '{"text":"nan"}'];
  writeFileSync(join(folder, "in.jsonl"), records.join("\n"));
  const options = ["--keep-field", "url", "--fold-case", "--meta", "release=3"];
  bwix("build", "-o", "../fields.bwix", ...options, "../in.jsonl");
  const index = await open(join(folder, "fields.bwix"));
  assert.deepEqual([index.foldsCase, index.canLocate, index.documentCount], [true, true, 2]);
  assert.deepEqual(await index.fieldNames(), ["url"]);
  assert.deepEqual(
    (await index.documents([1, 0])).map((one) => one.fields.get("url")),
    ["", "é/1"],
  );
  assert.equal((await index.metadata()).get("release"), "3");
  assert.equal((await index.locate("bAN", { context: 0 }))[0].match, "Ban");
});

test("strings keep every byte", () => {
  const next = random(5);
  const edges = [0, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbb, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0];
  edges.push(0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xff);
  for (let i = 0; i < 20_000; i++) {
    const bytes = Uint8Array.from({ length: next(7) }, () => edges[next(edges.length)]);
    const text = toText(bytes);
    assert.deepEqual(toBytes(text), bytes);
    const characters = Buffer.from(bytes).toString().replaceAll("\ufffd", "");
    assert.equal(text.replace(/[\udc80-\udcff]/gu, ""), characters);
  }
  assert.throws(() => toBytes("\ud83d"), RangeError);
});

test("bad arguments are refused", async () => {
  const index = await open(plain);
  for (const call of [
    () => open(5),
    () => open(["a"]),
    () => index.count(5),
    () => index.countMany("ab"),
    () => index.extract("0"),
    () => index.documents(0),
  ]) {
    await assert.rejects(call, TypeError);
  }
  for (const call of [
    () => open(plain, { connections: 0 }),
    () => index.locate("a", { limit: -1 }),
    () => index.locate("a", { context: NaN }),
    () => index.extract(0, 0.5),
  ]) {
    await assert.rejects(call, RangeError);
  }
  for (const call of [
    () => index.extract(5),
    () => index.extract(0, 2, 1),
    () => index.documents([9]),
  ]) {
    await assert.rejects(call, { name: "BwixError", code: "bad-argument" });
  }
});

test("what is no index, or lacks a section, is named", async () => {
  await assert.rejects(open(Buffer.from("plain text, and no index")), { code: "not-an-index" });
  await assert.rejects(open(join(folder, "texts")), { code: "not-an-index", message: /MANIFEST/ });
  await assert.rejects(open(join(folder, "absent")), { code: "io", message: /ENOENT.*absent/ });
  await assert.rejects(open(readFileSync(plain).subarray(0, 9999)), { code: "truncated" });
  const counting = await open(build("count.bwix", "--sample", "0"));
  assert.equal(counting.canLocate, false);
  await assert.rejects(counting.locate("a"), { code: "missing-section", message: /--sample 1/ });
  truncateSync(join(folder, "count.bwix"), 100);
  await assert.rejects(counting.count("needle"), { code: "io", message: /cut short/ });
});

test("verify finds damage, and names the shard", async () => {
  const files = filesOf(set).sort((a, b) => b.size - a.size);
  const bytes = Buffer.from(await files[0].arrayBuffer());
  bytes[bytes.length >> 2] ^= 1;
  const index = await open([new File([bytes], files[0].name), ...files.slice(1)]);
  const expected = { code: "checksum", message: new RegExp(`^shard ${files[0].name}: damaged`) };
  await assert.rejects(index.verify({ quick: true }), expected);
  await assert.rejects(index.verify(), expected);
});

test("verify reports its progress, and closing stops it", async () => {
  const index = await open(
    new URL("../../../spec/conformance/huge/bwtr-2-to-the-40-rows.bwix", import.meta.url),
  );
  const stages = [];
  const onProgress = ({ stage }) => {
    stages.push(stage);
    if (stage === "checking structures") index.close();
  };
  await assert.rejects(index.verify({ onProgress }), { code: "closed" });
  assert.equal(stages[0], "reading");
  await assert.rejects(index.count("a"), { code: "closed" });
});

test("a Blob of a file on disk opens: whole, as a slice, and in a set", async (t) => {
  const path = join(folder, "padded");
  writeFileSync(path, padded());
  const slice = (await openAsBlob(path)).slice(3);
  const fileOf = async (name) => new File([await openAsBlob(join(set, name))], name);
  const files = await Promise.all(readdirSync(set).map(fileOf));
  for (const source of [await openAsBlob(plain), slice, files]) {
    const index = await open(source);
    assert.deepEqual(await index.locate("needle"), scan("needle"));
    await index.verify({ quick: true });
    index.close();
  }

  const index = await open(slice);
  t.after(() => index.close());
  truncateSync(path, 100);
  await assert.rejects(index.locate("needle"), { code: "io" });
});

test("a search ranks, pages, excludes and groups", async (t) => {
  const index = await open(build("files.bwix", "--keep-field", "@file"));
  t.after(() => index.close());
  const names = async (terms, options) =>
    (await index.search(terms, options)).found.map((one) => one.name);
  assert.deepEqual(await names("needle", { top: 2 }), ["d.bin", "c <i>.html"]);
  assert.deepEqual(await names("needle", { top: 2, offset: 2 }), ["b.txt", "a.txt"]);
  assert.deepEqual(await names(["<b>", "second"], { any: true, limit: 1 }), ["b.txt"]);
  assert.deepEqual(await names([], { without: "needle", by: "@file" }), ["empty"]);
  assert.deepEqual(await index.search("needle", { limit: 0 }), {
    total: 4,
    isEstimate: false,
    found: [],
  });
  assert.ok((await index.search("e", { maxHits: 9 })).isEstimate);

  const [best] = (await index.search(["needle", "bold"], { top: 1, context: 3 })).found;
  assert.ok(best.score > 0);
  assert.deepEqual(best.snippet, {
    doc: 2,
    offset: 49,
    before: "<b>",
    match: "bold",
    after: "</b",
    parts: ["<b>", "bold", "</b"],
  });
  assert.deepEqual(await index.locate("needle", { random: 9 }), scan("needle"));

  await assert.rejects(index.search("a", { by: "author" }), { code: "bad-argument" });
  await assert.rejects(index.search("a", { top: 1, limit: 1 }), TypeError);
  await assert.rejects(index.search(7), TypeError);
  await assert.rejects(index.locate("a", { seed: 1 }), TypeError);
});
