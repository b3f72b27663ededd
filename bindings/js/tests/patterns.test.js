// `find` and `grep` on every kind of source, against a scan.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { open, toText } from "bwix";

import { build, buildSet, bwix, documents, folder, random } from "./corpus.js";
import { startHost } from "./server.js";

const plain = build("plain.bwix");
buildSet("set");
build("stored.bwix", "--store-text", "--profile", "small");
const host = await startHost({ "/": folder });
after(host.stop);

function withMismatches(pattern, most) {
  const wanted = Buffer.from(pattern);
  return documents.flatMap(({ bytes }, doc) => {
    const found = [];
    for (let start = 0, end = wanted.length; end <= bytes.length; start++, end++) {
      const errors = wanted.filter((byte, at) => byte !== bytes[start + at]).length;
      if (errors <= most) found.push({ doc, start, end, errors, reverse: false });
    }
    return found;
  });
}

function linesWith(expression) {
  return documents.flatMap(({ bytes }, doc) =>
    bytes
      .toString("latin1")
      .split("\n")
      .flatMap((text, at) => (expression.test(text) ? [[doc, at + 1]] : [])),
  );
}

function lengthOf(range) {
  const [first, last] = range?.match(/\d+/g) ?? [0, 0];
  return last - first + 1;
}

const sources = {
  bytes: () => readFileSync(plain),
  "a path": () => plain,
  "a File": () => new File([readFileSync(plain)], "plain.bwix"),
  "a URL with stored text": () => `${host.url}/stored.bwix`,
  "a set's URL": () => `${host.url}/set/`,
};

for (const [kind, source] of Object.entries(sources)) {
  test(`${kind} has the matches and lines that a scan finds`, async (t) => {
    const index = await open(source());
    t.after(() => index.close());
    const [matches, lines, count] = await Promise.all([
      index.find("noodle", { mismatches: 2 }),
      index.grep("NE+D.E", { ignoreCase: true }),
      index.count("needle"),
    ]);
    assert.deepEqual(matches, withMismatches("noodle", 2));
    assert.ok(count === 4 && matches.length >= 4 && lines.length > 0);
    const places = lines.map(({ doc, line }) => [doc, line]);
    assert.deepEqual(places, linesWith(/ne+d.e/i));
    for (const { doc, name, offset, text, parts } of lines) {
      assert.deepEqual([name, parts[1]], [documents[doc].name, text.match(/ne+d.e/u)[0]]);
      assert.equal(
        toText(documents[doc].bytes.subarray(offset, offset + 999)).split("\n")[0],
        text,
      );
    }
    const scanned = await index.grep("(?-u)^[a-m]+ [n-z]", { limit: 7 });
    const first = scanned.map(({ doc, line }) => [doc, line]);
    assert.deepEqual(first, linesWith(/^[a-m]+ [n-z]/).slice(0, 7));
  });
}

test("each option of find and grep has its effect", async (t) => {
  writeFileSync(join(folder, "small.txt"), "one\nTwo words\r\na.c привет\nTTGATTACATGGAA");
  bwix("build", "-o", join(folder, "small.bwix"), join(folder, "small.txt"), "empty");
  const index = await open(join(folder, "small.bwix"));
  t.after(() => index.close());
  const found = async (...words) =>
    (await index.find(...words)).map(
      ({ start, end, errors, reverse }) => `${start}-${end}${reverse ? "-" : "+"}${errors}`,
    );
  assert.deepEqual(await found("wo wrds", { edits: 1 }), ["5-13+1"]);
  assert.deepEqual(await found("превет", { mismatches: 1, characters: true }), ["19-31+1"]);
  assert.deepEqual(await found("TGTAAT", { bothStrands: true }), ["35-41-0"]);
  assert.deepEqual(await found("TTRCA", { iupac: true, pam: "NGG" }), ["36-44+0"]);
  assert.deepEqual(await found("TTACA", { pam: "GA", pamSide: 5 }), ["34-41+0"]);
  assert.deepEqual(await found("o", { anchor: "start" }), ["0-1+0"]);
  await assert.rejects(index.find("a", { edits: 1, mismatches: 1 }), TypeError);
  await assert.rejects(index.find("a", { anchor: "middle" }), { code: "bad-argument" });

  const lines = async (...words) =>
    (await index.grep(...words)).map(({ line, isContext }) => (isContext ? -line : line));
  assert.deepEqual(await lines(".", { literal: true, context: 1 }), [-2, 3, -4]);
  assert.deepEqual(await lines("two", { smartCase: true }), [2]);
  assert.deepEqual(await lines("word|one", { wholeWords: true }), [1]);
  assert.deepEqual(await lines("T.*s|a", { wholeLines: true, crlf: true }), [2]);
  assert.deepEqual(await lines("o", { invert: true }), [3, 4]);
  assert.deepEqual(await lines("e\\nT", { multiline: true }), [1]);
  assert.deepEqual(await lines("one", { docs: [1] }), []);
  await assert.rejects(index.grep("("), { code: "bad-argument", message: /unclosed group/ });
  await assert.rejects(index.grep(/a/), TypeError);
});

test("a scan at a URL asks for ever longer ranges", async (t) => {
  const next = random(5);
  const letters = Array.from({ length: 3 << 20 }, (_, at) => (at % 70 ? 97 + next(26) : 10));
  writeFileSync(join(folder, "long.txt"), Uint8Array.from(letters));
  bwix("build", "-o", join(folder, "long.bwix"), "--store-text", join(folder, "long.txt"));
  const index = await open(`${host.url}/long.bwix`);
  t.after(() => index.close());
  const expected = Buffer.from(letters)
    .toString()
    .match(/^.*[a-m]{18}.*$/gm);
  const lines = await index.grep("[a-m]{18}");
  assert.deepEqual(
    lines.map(({ text }) => text),
    expected,
  );
  const longest = Math.max(...host.requests.map(({ headers }) => lengthOf(headers.range)));
  assert.ok(longest >= 1 << 20, `${longest} bytes`);
});
