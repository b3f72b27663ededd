// Folded files, whose hits may be longer or shorter than the pattern.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { open, toText } from "bwix";

import { buildTiny, bwix, folder, random } from "./corpus.js";
import { startHost } from "./server.js";

const FOLDING = "case,accents,forms,space";
/** Each pattern with the spellings that it finds. */
const SPELLINGS = {
  Straße: ["Straße", "STRASSE", "strasse", "STRAẞE"],
  "memory barriers": ["memory barriers", "Memory\r\n    barriers", "ｍｅｍｏｒｙ\u3000barriers"],
  cafe: ["café", "CAFE\u0301", "Cafe"],
  ΟΔΟΣ: ["οδός", "Οδος"],
  москва: ["МОСКВА", "Москва"],
  ガイド: ["ｶﾞｲﾄﾞ", "ガイド"],
  office: ["oﬃce"],
};

/** For each pattern, its hits by document and offset. */
const hits = Object.fromEntries(Object.keys(SPELLINGS).map((pattern) => [pattern, []]));
const next = random(1);
const texts = [0, 1, 2].map((doc) => {
  let text = "";
  for (const [pattern, spellings] of [1, 2].flatMap(() => Object.entries(SPELLINGS))) {
    for (const match of spellings) {
      const before = text ? "<é|" : "";
      if (text) text += `${Array.from({ length: 300 }, () => next(1000)).join(" \n")}${before}`;
      const [offset, line] = [Buffer.byteLength(text), text.split("\n").length];
      hits[pattern].push({ doc, offset, name: `${doc}.txt`, line, before, match, after: "|中" });
      text += `${match}|中`;
    }
  }
  writeFileSync(join(folder, "texts", `${doc}.txt`), text);
  return text;
});

function build(name, ...options) {
  bwix("build", "-o", join(folder, name), "--fold", FOLDING, ...options);
  return join(folder, name);
}

const names = ["0.txt", "1.txt", "2.txt"];
const file = build("folded.bwix", ...names);
build("stored.bwix", "--store-text", "--sample", "8", ...names);
const set = join(folder, "set");
names.forEach((name, i) => build("set", ...(i ? ["--append"] : []), name));
const host = await startHost({ "/": folder });
after(host.stop);

const sources = {
  bytes: () => readFileSync(file),
  "a path": () => file,
  "a URL": () => `${host.url}/folded.bwix`,
  "a URL with stored text": () => `${host.url}/stored.bwix`,
  "a set's Files": () => readdirSync(set).map((n) => new File([readFileSync(join(set, n))], n)),
  "a set's URL": () => `${host.url}/set/`,
};

for (const [kind, source] of Object.entries(sources)) {
  test(`a folded index from ${kind} gives the original text`, async (t) => {
    const index = await open(source());
    t.after(() => index.close());
    assert.equal(index.folding, FOLDING);
    const place = ({ doc, offset }) => ({ doc, offset });
    for (const [pattern, all] of Object.entries(hits)) {
      assert.equal(await index.count(pattern), all.length);
      assert.deepEqual(await index.locate(pattern), all.map(place));
      assert.deepEqual(await index.locate(pattern, { context: 4 }), all);
      for (const options of [{ limit: 5 }, { random: 5, seed: 3 }]) {
        const chosen = await index.locate(pattern, options);
        const isChosen = (hit) =>
          chosen.some((it) => it.doc === hit.doc && it.offset === hit.offset);
        assert.equal(chosen.length, 5);
        const snippets = await index.locate(pattern, { ...options, context: 4 });
        assert.deepEqual(snippets, all.filter(isChosen));
      }
      const { found } = await index.search(pattern, { context: 4 });
      const firsts = texts.map((_, doc) => all.find((hit) => hit.doc === doc));
      assert.deepEqual(
        found.map(({ hits, snippet }) => [hits, snippet.offset, snippet.match]),
        firsts.map(({ offset, match }) => [all.length / texts.length, offset, match]),
      );
    }
    assert.equal(toText(await index.extract(1)), texts[1]);
    assert.equal((await index.documents([2]))[0].length, Buffer.byteLength(texts[2]));
    await index.verify();
  });
}

test("a hit within a character's folding covers the character", async (t) => {
  writeFileSync(join(folder, "texts", "short.txt"), "Maß");
  const index = await open(build("short.bwix", "short.txt"));
  t.after(() => index.close());
  const parts = async (pattern) =>
    (await index.locate(pattern, { context: 9 })).map((hit) => [hit.before, hit.match, hit.after]);
  assert.deepEqual(await parts("as"), [["M", "aß", ""]]);
  assert.deepEqual(await parts("s"), Array(2).fill(["Ma", "ß", ""]));
  assert.deepEqual(await parts("ｍａｓｓ"), [["", "Maß", ""]]);
  await assert.rejects(index.count("\u0301"), { code: "bad-argument" });
});

test("a limit spares requests at a URL", async () => {
  build("large.bwix", "a.txt", "b.txt");
  const requestsFor = async (options) => {
    const index = await open(`${host.url}/large.bwix`);
    await index.locate("NÉEDLE", { ...options, context: 4 }).finally(() => index.close());
    return index.traffic.requests;
  };
  assert.ok((await requestsFor({ limit: 1 })) < (await requestsFor({})));
});

test("the change of module fetches nothing twice", async () => {
  host.requests.length = 0;
  (await open(`${host.url}/folded.bwix`)).close();
  const ranges = host.requests.map(({ headers }) => headers.range);
  assert.deepEqual(ranges, [...new Set(ranges)]);
});

test("an index that is not folded has no folding", async (t) => {
  buildTiny();
  const index = await open(join(folder, "tiny.bwix"));
  t.after(() => index.close());
  assert.equal(index.folding, undefined);
});
