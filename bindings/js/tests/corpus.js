// Seeded documents, their indexes, and a naive scan of them. `BWIX` names the program.

import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const folder = mkdtempSync(join(tmpdir(), "bwix-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export function random(seed) {
  return (below) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * below);
  };
}

function prose(seed, length) {
  const next = random(seed);
  const letters = [..."eeettaaooinshrdlucmwfgypbvké中😀"];
  const word = () => Array.from({ length: 1 + next(8) }, () => letters[next(letters.length)]);
  return Array.from({ length }, () => word().join("") + (next(9) ? " " : "\n")).join("");
}

export const MARKUP = '<img src=x onerror="document.title=1"> needle <b>bold</b>';

/** In the order of their names. */
export const documents = [
  { name: "a.txt", bytes: Buffer.from(`${prose(1, 200_000)}a needle in prose\n${prose(2, 300)}`) },
  { name: "b.txt", bytes: Buffer.from(`${prose(3, 20_000)}the second needle`) },
  { name: "c <i>.html", bytes: Buffer.from(MARKUP) },
  { name: "d.bin", bytes: Buffer.from("\xff\xfdneedle\x80\n", "latin1") },
  { name: "empty", bytes: Buffer.alloc(0) },
];

mkdirSync(join(folder, "texts"));
for (const { name, bytes } of documents) writeFileSync(join(folder, "texts", name), bytes);

export function bwix(...words) {
  execFileSync(process.env.BWIX, words, { cwd: join(folder, "texts"), stdio: "pipe" });
}

/** Gives the index's path. */
export function build(name, ...options) {
  const path = join(folder, name);
  bwix("build", "-o", path, ...options, ...documents.map((one) => one.name));
  return path;
}

/** `tiny.bwix` holds `MARKUP` alone, and comes whole with the first request. It has a folded twin. */
export function buildTiny() {
  bwix("build", "-o", join(folder, "tiny.bwix"), "c <i>.html");
  bwix("build", "-o", join(folder, "tiny-folded.bwix"), "--fold", "forms", "c <i>.html");
}

/** A shard for each document. */
export function buildSet(name) {
  const path = join(folder, name);
  documents.forEach((one, i) => bwix("build", "-o", path, ...(i ? ["--append"] : []), one.name));
  return path;
}

export function scan(pattern) {
  return documents.flatMap(({ bytes }, doc) => {
    const hits = [];
    for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) {
      hits.push({ doc, offset: at });
    }
    return hits;
  });
}

/** Pieces of the first two documents, which may cut characters. */
export function pieces(seed, count, length) {
  const next = random(seed);
  return Array.from({ length: count }, (_, i) => {
    const { bytes } = documents[i % 2];
    const start = next(bytes.length - length);
    return bytes.subarray(start, start + length);
  });
}
