// The package behind the conformance suite's protocol (spec/conformance/README.md).
//
//   python3 spec/conformance/run.py --level verifier -- node bindings/js/tests/conformance.js MODE
//
// With `memory` a file is opened from its bytes and a set from its path. With `blobs` both are
// opened from `File`s, whose reads are waited for as those of a URL are.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";

import { BwixError, open, toBytes, toText } from "bwix";

const mode = process.argv[2];
if (mode !== "memory" && mode !== "blobs") throw new Error("the mode is `memory` or `blobs`");

const bytesOf = (word) => Buffer.from(word === "-" ? "" : word, "hex");
const hex = (bytes) => Buffer.from(bytes).toString("hex") || "-";
const textHex = (text) => hex(toBytes(text));

function sourceOf(path) {
  if (statSync(path).isFile()) {
    return mode === "blobs" ? new Blob([readFileSync(path)]) : readFileSync(path);
  }
  const names = readdirSync(path).filter((name) => statSync(join(path, name)).isFile());
  // Without a manifest, a lone file would be taken for the index.
  if (mode === "memory" || !names.includes("MANIFEST")) return path;
  return names.map((name) => new File([readFileSync(join(path, name))], name));
}

let index;
const documentOf = async (word) => (await index.documents([Number(word)]))[0];

const requests = {
  async open(path) {
    index?.close();
    index = await open(sourceOf(bytesOf(path).toString()));
    return [];
  },
  verify: () => index.verify().then(() => []),
  documents: () => [index.documentCount],
  name: async (doc) => [textHex((await documentOf(doc)).name)],
  length: async (doc) => [(await documentOf(doc)).length],
  count: async (pattern) => [await index.count(bytesOf(pattern))],
  locate: async (pattern) =>
    (await index.locate(bytesOf(pattern))).map((hit) => `${hit.doc}:${hit.offset}`),
  extract: async (...numbers) => [hex(await index.extract(...numbers.map(Number)))],
  line: async (doc, offset) => [(await index.lineNumber(Number(doc), Number(offset))) - 1],
  fields: async () => (await index.fieldNames()).map(textHex),
  field: async (doc, name) => [
    textHex((await documentOf(doc)).fields.get(toText(bytesOf(name))) ?? ""),
  ],
  metadata: async () => [...(await index.metadata())].flat().map(textHex),
};

async function answer([verb, ...words]) {
  if (!Object.hasOwn(requests, verb)) return ["unsupported"];
  try {
    return ["ok", ...(await requests[verb](...words))];
  } catch (error) {
    // The suite has no class for a module that has trapped, and so could take it for an answer.
    if (!(error instanceof BwixError) || ["out-of-memory", "io"].includes(error.code)) throw error;
    return ["error", error.code, ...(error.rule ? [error.rule] : [])];
  }
}

for await (const line of createInterface({ input: process.stdin })) {
  process.stdout.write(`${(await answer(line.split(" "))).join(" ")}\n`);
}
